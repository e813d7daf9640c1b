import uuid
from typing import Any

from django import forms
from django.db.models import Case, Q, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.picker import AssetField
from core.access.models import Site
from core.attachments.fields import FilesField
from core.text import shorten
from core.ui.fields import InstantField, SuggestingInput
from core.ui.forms import Chips, Group, RecordForm
from workorders.forms.instructions import WIDGETS, offer_site_choices
from workorders.models import WorkOrder, WorkRequest
from workorders.models.orders import UNFINISHED, Kind
from workorders.services.requests import open_failure_for, title_of


class RequestForm(RecordForm[WorkRequest]):
    noticed_at = InstantField(label=_("Noticed on"))
    photos = FilesField(label=_("Photos"), photos=True, required=False)
    client_id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False)
    groups = [
        Group("", ["asset", "asset_state", "description", "urgency", "photos", "department", "noticed_at"])
    ]

    class Meta:
        model = WorkRequest
        fields = ["asset_state", "description", "urgency", "department"]
        widgets = {
            "asset_state": Chips,
            "urgency": Chips,
            "description": forms.Textarea({"rows": 3}),
            "department": SuggestingInput,
        }

    def __init__(self, *args: Any, site: Site | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["asset"] = AssetField(
            site,
            label=_("Asset"),
            help_text=_("If it is not listed, choose the nearest one or its area, and name it below."),
        )
        if site:
            named = WorkRequest.objects.filter(site=site).exclude(department="").order_by("department")
            departments = named.values_list("department", flat=True).distinct()
            self.fields["department"].widget.suggestions = departments[:50]
        self.initial["noticed_at"] = self.instance.noticed_at if self.instance.pk else timezone.now()
        if self.instance.pk:
            self.initial["asset"] = self.instance.asset


class AcceptForm(RecordForm[WorkOrder]):
    is_failure = forms.BooleanField(required=False)
    groups = [
        Group("", ["title", "kind", "is_failure", "urgency"]),
        Group("", ["preparer", "prepare_by"], paired=True),
    ]

    class Meta:
        model = WorkOrder
        fields = ["title", "kind", "urgency", "preparer", "prepare_by"]
        widgets = WIDGETS

    def __init__(self, *args: Any, request: WorkRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        has_failed = request.asset_state != WorkRequest.AssetState.RUNNING
        failure = open_failure_for(request)
        self.initial.update(
            title=title_of(request), urgency=request.urgency, kind=Kind.CORRECTIVE, is_failure=has_failed
        )
        self.fields["is_failure"].label = (
            _("It is for the open failure %(reference)s") % {"reference": failure.reference}
            if failure
            else _("It is a failure: record it, from the time that it was noticed")
        )
        offer_site_choices(self, request.site)


class JoinForm(forms.Form):
    def __init__(self, *args: Any, request: WorkRequest, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        live = Q(status=WorkRequest.Status.NEW) | Q(
            status=WorkRequest.Status.ACCEPTED, order__status__in=UNFINISHED
        )
        others = (
            WorkRequest.objects.filter(live, site=request.site).exclude(pk=request.pk).select_related("asset")
        )
        field = forms.ModelChoiceField(
            others.order_by(Case(When(asset=request.asset, then=0), default=1), "-pk"),
            label=_("Join it to"),
            empty_label=_("Choose a request"),
        )
        field.label_from_instance = lambda other: f"{other} · {shorten(other.description, 60)}"  # type: ignore[method-assign,assignment]
        self.fields["to"] = field

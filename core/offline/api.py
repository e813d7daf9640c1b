from django_filters import ChoiceFilter
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.roles import Right
from core.api.views import Readable, ReasonSerializer, RecordSerializer
from core.offline.holding import apply_entry, dismiss_entry
from core.offline.models import HeldEntry
from core.ui.lists import SiteFilter


class HeldEntrySerializer(RecordSerializer[HeldEntry]):
    status = serializers.CharField(help_text="open, applied or dismissed")

    class Meta:
        model = HeldEntry
        fields = [
            "id", "site", "author", "kind", "subject", "url", "details", "obstacle", "made_at", "received_at",
            "status", "decided_by", "decided_at", "reason",
        ]  # fmt: skip


class HeldEntryFilters(SiteFilter):
    status = ChoiceFilter(choices=HeldEntry.Status.choices)


class HeldEntryViewSet(Readable[HeldEntry]):
    """Work done offline that no longer fitted the records when it arrived."""

    queryset = HeldEntry.objects.all()
    serializer_class = HeldEntrySerializer
    filterset_class = HeldEntryFilters
    read_right = write_right = Right.PLAN_WORK

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def apply(self, request: Request, pk: int) -> Response:
        return self.shown(apply_entry(self.user, self.get_object()))

    @extend_schema(request=ReasonSerializer)
    @action(["post"], detail=True)
    def dismiss(self, request: Request, pk: int) -> Response:
        return self.shown(dismiss_entry(self.user, self.get_object(), **self.body(ReasonSerializer)))

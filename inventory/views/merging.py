from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _

from core.access.pages import Request, open_record
from core.access.roles import Right
from core.ui.forms import Group, bound, done, form_page, refusals_on
from inventory.forms.fields import PartField, once_asked
from inventory.merging.service import merge_parts, preview_merge
from inventory.models import Part


class DuplicateForm(forms.Form):
    def __init__(self, *args: Any, part: Part, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        hint = _("It disappears, and its stock and history go to %(code)s.") % {"code": part.code}
        self.fields["duplicate"] = PartField(part.site, label=_("Duplicate"), help_text=hint)
        self.fields["counts_cover_both"] = forms.TypedChoiceField(
            label=_("What did that count see?"),
            choices=[("both", _("The goods of both parts")), ("own", _("Only its own part's goods"))],
            coerce=lambda choice: choice == "both",
            empty_value=None,
            required=False,
            widget=forms.RadioSelect,
        )

    @property
    def groups(self) -> list[Group]:
        return [Group("", ["duplicate", *once_asked(self, "counts_cover_both")])]


def merge(request: Request, pk: int) -> HttpResponse:
    """It merges only the duplicate that was previewed."""
    part = open_record(request, Part.objects.all(), pk, Right.KEEP_STOCK)
    form = DuplicateForm(bound(request), part=part)
    context: dict[str, Any] = {"lead": part, "back": part.get_absolute_url(), "submit": _("Preview")}
    if form.is_valid():
        duplicate = form.cleaned_data["duplicate"]
        with refusals_on(form):
            if request.POST.get("previewed") == str(duplicate.pk):
                return done(request, merge_parts(request.user, part, **form.cleaned_data).part)
            preview = preview_merge(request.user, part, **form.cleaned_data)
            rows = [
                (_("Part that is kept"), preview.kept),
                (_("Duplicate"), preview.duplicate),
                (_("After the merge"), preview.merged),
            ]
            context |= {"preview": preview, "rows": rows, "duplicate": duplicate}
    return form_page(request, form, _("Merge a duplicate"), template="inventory/merge.html", **context)

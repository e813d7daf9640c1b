from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.picker import AssetField
from core.access.models import Site
from core.tables.locate import Table
from core.ui.forms import DateInput, Group
from failures.importing.plan import ImportPlan
from failures.reading.options import ReadOptions
from failures.reading.vocabulary import FIELDS

NO_COLUMN = "-"
AUTOMATIC = ("", _("Automatic"))


def _target_field(site: Site) -> AssetField:
    return AssetField(
        site,
        label=_("Asset of the rows that name none"),
        required=False,
        help_text=_("Left empty, a file with no asset column makes one asset, named after the file."),
    )


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV, TSV, XLSX, XLS or ODS, in French or English, up to 50 MB."),
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"}),
        allow_empty_file=True,
    )

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["target"] = _target_field(site)


class ReadingForm(forms.Form):
    """How to read the file. It travels in the address, so the preview, the commit and the study agree."""

    sheet = forms.CharField(label=_("Sheet"), required=False, widget=forms.Select)
    dates = forms.ChoiceField(
        label=_("Order of dates"),
        required=False,
        choices=[AUTOMATIC, ("dmy", _("Day first: 31/12/2024")), ("mdy", _("Month first: 12/31/2024"))],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[AUTOMATIC, (",", _("Comma: 1,5")), (".", _("Point: 1.5"))],
    )
    unit = forms.ChoiceField(
        label=_("Unit of the durations that state none"),
        required=False,
        choices=[AUTOMATIC, ("h", _("Hours")), ("min", _("Minutes")), ("d", _("Days"))],
    )
    uptime_from = forms.ChoiceField(
        label=_("Where uptime and dates disagree"),
        required=False,
        choices=[("", _("Use the stated uptime")), ("dates", _("Use the dates"))],
    )
    start = forms.DateField(label=_("Records are complete from"), required=False, widget=DateInput)
    until = forms.DateField(label=_("Until (that day excluded)"), required=False, widget=DateInput)
    only_column = forms.CharField(label=_("Keep only the rows where"), required=False, widget=forms.Select)
    only_value = forms.CharField(label=_("Has the value"), required=False)

    # The field that answers each of the reader's hints.
    WAYS_OUT = {"sheet": "sheet", "dates": "dates", "unit": "unit", "period": "start", "only": "only_column"}

    def __init__(self, *args: Any, site: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["target"] = _target_field(site)
        for name, field in FIELDS.items():
            self.fields[f"map_{name}"] = forms.CharField(
                label=field.label, required=False, widget=forms.Select
            )

    def clean(self) -> None:
        for name in ("start", "until"):
            if (day := self.cleaned_data.get(name)) and not 1900 < day.year < 2200:
                self.add_error(name, _("Check the year."))

    @property
    def options(self) -> ReadOptions:
        """Of the fields that are valid."""
        self.is_valid()
        given = {name: value for name, value in self.cleaned_data.items() if value}
        columns = {name: given[f"map_{name}"] for name in FIELDS if f"map_{name}" in given}
        return ReadOptions(
            sheet=given.get("sheet"),
            columns={name: "" if column == NO_COLUMN else column for name, column in columns.items()},
            only=((given["only_column"], given.get("only_value", "")),) if "only_column" in given else (),
            dates=given.get("dates"),
            decimal=given.get("decimal"),
            unit=given.get("unit"),
            start=given.get("start"),
            until=given.get("until"),
            uptime_from=given.get("uptime_from", "column"),
        )

    def offer_choices(self, table: Table | None, matched: dict[str, str]) -> None:
        names = [table.name_of(index) for index in range(len(table.headers))] if table else []
        columns = [(name, name) for name in names]
        sheets = table.sheet_names if table else []
        self.fields["sheet"].widget.choices = [AUTOMATIC, *((name, name) for name in sheets)]
        self.fields["only_column"].widget.choices = [("", _("All rows")), *columns]
        for name in FIELDS:
            found = ("", f"{AUTOMATIC[1]}: {matched[name]}") if name in matched else AUTOMATIC
            self.fields[f"map_{name}"].widget.choices = [found, (NO_COLUMN, _("No column")), *columns]
        general = ["sheet"] * (len(sheets) > 1) + [
            "dates",
            "decimal",
            "unit",
            "start",
            "until",
            "only_column",
            "only_value",
            "uptime_from",
            "target",
        ]
        self.groups = [Group("", general), Group(_("Columns"), [f"map_{name}" for name in FIELDS])]


class ConfirmForm(forms.Form):
    create_assets = forms.BooleanField(
        label=_("Create the missing assets"),
        required=False,
        initial=True,
        help_text=_("If not, their rows are left out."),
    )
    skip_bad_rows = forms.BooleanField(label=_("Leave out the rows that cannot be read"), required=False)

    field_order = ["skip_bad_rows", "create_assets"]

    def __init__(self, *args: Any, plan: ImportPlan, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if plan.missing_assets:
            self.fields["parent"] = AssetField(plan.site, label=_("Make them part of"), required=False)
        else:
            del self.fields["create_assets"]
        if not plan.file.rows.rejected:
            del self.fields["skip_bad_rows"]

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from core.attachments.checking import MOST_MEGABYTES, CheckedFile, check_file

MOST_FILES = 10


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    def __init__(self, *, photos: bool = False, **options: Any) -> None:
        # A page's script reduces what is marked as photos before sending it.
        attributes = {"accept": "image/*", "data-photos": _("Remove this photo")} if photos else {}
        super().__init__(widget=FilesInput(attributes), **options)

    def to_python(self, value: Any) -> list[CheckedFile]:
        if len(value or ()) > MOST_FILES:
            raise ValidationError(_("Send %(limit)s files at most at a time.") % {"limit": MOST_FILES})
        return [check_file(file) for file in value or ()]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(data)


class AttachmentsForm(forms.Form):
    uploads = FilesField(label=_("Photos or documents"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["uploads"].help_text = _("A file may weigh %(limit)s MB at most.") % {
            "limit": MOST_MEGABYTES
        }

"""What apps add to the offline page. They do so when they are ready."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms

from core.access.models import Site, User
from core.access.roles import Right


@dataclass(frozen=True)
class FieldForm:
    order: int
    title: object
    # Its own page, which takes a site's id and also receives it from the queue.
    route: str
    # Made with no argument, it must name no person, site or record.
    form: Callable[[], forms.BaseForm]
    right: Right = Right.RECORD_FAILURES
    # Otherwise a button of one of the kept records opens it.
    is_tab: bool = True
    # The offline page then stays open, where it would go to what was filed.
    stays: bool = False


FIELD_FORMS: dict[str, FieldForm] = {}
# Each gives some keys of what a phone keeps of a site, given the branches that the person chose.
KIT_PARTS: list[Callable[[User, Site, list[int]], dict[str, Any]]] = []

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.audit.models import Entry
from core.audit.reading import action_of, actor_of, changes_of
from core.audit.trail import ACTIONS
from core.records import matching
from core.text import fold
from core.ui.forms import DateInput
from core.ui.lists import Export, ListTable, SearchFilters, list_page, text_column


def _actions() -> list[tuple[str, str]]:
    return sorted(((code, str(action.label)) for code, action in ACTIONS.items()), key=lambda pair: pair[1])


class AuditFilters(SearchFilters):
    action = django_filters.ChoiceFilter(label=_("Action"), choices=_actions, empty_label=_("All"))
    since = django_filters.DateFilter("at", "date__gte", label=_("From"), widget=DateInput)
    until = django_filters.DateFilter("at", "date__lte", label=_("Until"), widget=DateInput)

    def search_words(self, entries: QuerySet[Entry], _name: str, words: str) -> QuerySet[Entry]:
        named = [code for code, label in _actions() if fold(words) in fold(label)]
        return entries.filter(matching(words) | Q(action__in=named))


class AuditTable(ListTable):
    at = tables.Column(_("When"))
    actor = text_column(_("Who"), empty_values=())
    action = tables.Column(_("Action"))
    label = text_column(_("Record"))
    changes = tables.Column(_("Changes"), orderable=False)

    def render_at(self, record: Entry) -> str:
        return formats.moment(timezone.localtime(record.at))

    def render_actor(self, record: Entry) -> str:
        return actor_of(record)

    def render_action(self, record: Entry) -> str:
        return action_of(record)

    def render_changes(self, record: Entry) -> str:
        return format_html_join("", '<div class="small">{}</div>', ((line,) for line in changes_of(record)))


EXPORT: Export[Entry] = [
    (_("When"), lambda entry: entry.at),
    (_("Who"), actor_of),
    (_("Action"), action_of),
    (_("Record"), lambda entry: entry.label),
    (_("Changes"), lambda entry: "; ".join(changes_of(entry))),
]


def audit_trail(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    visible = Q(site=site) | Q(site=None) if request.user.is_superuser else Q(site=site)
    entries = Entry.objects.filter(visible).select_related("actor").prefetch_related("site")
    return list_page(request, "ui/list.html", AuditFilters, entries, AuditTable, EXPORT, _("Audit trail"))

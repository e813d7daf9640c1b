import django_tables2 as tables
from django.contrib import messages
from django.db import transaction
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access.forms import NewPersonForm, PersonForm
from core.access.models import Membership, Site, User
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.access.services import people as services
from core.access.services.links import can_be_mailed
from core.records import search_text
from core.text import fold
from core.ui.forms import bound, form_page, refusals_on
from core.ui.lists import Export, ListTable, SearchFilters, list_page, text_column


def _members(site: Site) -> QuerySet[User]:
    here = Membership.objects.filter(site=site)
    return User.objects.filter(pk__in=here.values("user")).prefetch_related(Prefetch("memberships", here))


def _roles(user: User) -> str:
    return ", ".join(membership.get_role_display() for membership in user.memberships.all())


def _state(user: User) -> str:
    if not user.is_active:
        return str(_("Deactivated"))
    return str(_("Active") if user.has_usable_password() or user.is_demo else _("Has not chosen a password"))


class PeopleFilters(SearchFilters):
    def search_words(self, people: QuerySet[User], _name: str, words: str) -> QuerySet[User]:
        # A site's people are few enough to compare here, where accents can be ignored.
        texts = {user.pk: search_text(user.username, user, user.email) for user in people}
        return people.filter(Q(pk__in=[pk for pk, text in texts.items() if fold(words) in text]))


class PeopleTable(ListTable):
    username = text_column(_("User name"), linkify=lambda record, table: table.link_to(record))
    name = text_column(_("Name"), accessor="get_full_name", order_by=("last_name", "first_name"))
    roles = tables.Column(_("Roles"), empty_values=(), orderable=False)
    state = tables.Column(_("State"), empty_values=(), order_by="is_active")

    def link_to(self, user: User) -> str:
        return reverse("person", args=[self.request.site.pk, user.pk])

    def render_roles(self, record: User) -> str:
        return _roles(record)

    def render_state(self, record: User) -> str:
        return _state(record)


EXPORT: Export[User] = [
    (_("User name"), lambda user: user.username),
    (_("Name"), User.get_full_name),
    (_("Email"), lambda user: user.email),
    (_("Roles"), _roles),
    (_("State"), _state),
]


def people(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    return list_page(
        request, "access/people.html", PeopleFilters, _members(site), PeopleTable, EXPORT, _("People")
    )


@never_cache
def person_add(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    form = NewPersonForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            user = services.add_person(request.user, site, **form.cleaned_data)
            if not form.cleaned_data["existing"]:
                return _link_page(request, site, user)
            messages.success(request, _("Saved."))
            return redirect("people", site.pk)
    return form_page(request, form, _("Add a person"), back=reverse("people", args=[site.pk]))


def person(request: Request, site_id: int, pk: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    user = get_object_or_404(_members(site).prefetch_related(None), pk=pk)
    controls = services.controls_account(request.user, user)
    initial = {"roles": services.roles_of(user, site), "is_active": user.is_active}
    form = PersonForm(bound(request), instance=user, initial=initial, controls_account=controls)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            roles = form.cleaned_data.pop("roles")
            if controls:
                services.update_person(request.user, user, site, **form.cleaned_data)
            services.set_roles(request.user, site, user, roles)
            messages.success(request, _("Saved."))
            return redirect("people", site.pk)
    back = reverse("people", args=[site.pk])
    return form_page(
        request, form, str(user), back=back, template="access/person.html", person=user, controls=controls
    )


@never_cache
@require_POST
def person_link(request: Request, site_id: int, pk: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    return _link_page(request, site, get_object_or_404(_members(site).prefetch_related(None), pk=pk))


def _link_page(request: Request, site: Site, user: User) -> HttpResponse:
    link = services.password_link(request.user, site, user)
    return render(
        request, "access/password_link.html", {"person": user, "link": link, "is_mailed": can_be_mailed(user)}
    )

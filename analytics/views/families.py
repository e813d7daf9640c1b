from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy, ngettext

from analytics.coverage.forms import TickedIds
from analytics.indicators.recompute import refresh_if_small
from analytics.recommendations.families import (
    MOST_CONFIRMED,
    FamilySuggestion,
    confirm_family,
    suggested_families,
)
from assets.models import Asset
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.forms import bound, refusals_on
from workorders.models import Plan

SUGGESTIONS_A_PAGE = 10


class FamilyForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name of the family"),
        max_length=200,
        help_text=gettext_lazy("With the name of an existing family, they join that one."),
    )
    assets = TickedIds()
    # The first asset of the suggestion, which tells the page's forms apart.
    suggestion = forms.IntegerField(required=False, widget=forms.HiddenInput)


@dataclass(frozen=True)
class Card:
    suggestion: FamilySuggestion
    form: FamilyForm
    assets: list[Asset]
    ticked: set[int]
    # The family's active plans, which may then make work orders for the new members.
    plans: int

    @property
    def left_for_later(self) -> int:
        return len(self.suggestion.assets) - len(self.assets)


def suggestions(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.EDIT_ASSETS)
    sent = FamilyForm(bound(request))
    if sent.is_valid():
        with refusals_on(sent):
            assets = sent.cleaned_data["assets"]
            family = confirm_family(request.user, site, name=sent.cleaned_data["name"], assets=assets)
            count = len(set(assets))
            joined = ngettext(
                "%(count)s asset joined the family “%(family)s”.",
                "%(count)s assets joined the family “%(family)s”.",
                count,
            )
            messages.success(request, joined % {"count": count, "family": family})
            return redirect(request.get_full_path())
    refresh_if_small(Asset.objects.filter(site=site))
    page = Paginator(suggested_families(site), SUGGESTIONS_A_PAGE).get_page(request.GET.get("page"))
    cards = [_card(suggestion, sent) for suggestion in page]
    # A refusal has no form to stand on if a colleague has just confirmed that suggestion.
    is_orphan = sent.is_bound and all(card.form is not sent for card in cards)
    context = {"page": page, "cards": cards, "refusals": sent.errors.values() if is_orphan else []}
    return render(request, "analytics/family_suggestions.html", context)


def _card(suggestion: FamilySuggestion, sent: FamilyForm) -> Card:
    assets = suggestion.assets[:MOST_CONFIRMED]
    first = assets[0].pk
    if sent.is_bound and sent.cleaned_data.get("suggestion") == first:
        form = sent
        ticked = set(sent.cleaned_data.get("assets", []))
    else:
        form = FamilyForm(initial={"name": suggestion.name, "suggestion": first}, auto_id=f"id_{first}_%s")
        ticked = {asset.pk for asset in assets}
    plans = 0
    if suggestion.family:
        plans = Plan.objects.filter(family=suggestion.family, is_active=True).count()
    return Card(suggestion=suggestion, form=form, assets=assets, ticked=ticked, plans=plans)

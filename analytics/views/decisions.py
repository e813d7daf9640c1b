from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from analytics.decisions.applying import Proposal, apply_advice
from analytics.decisions.exclusions import leave_out, put_back
from analytics.decisions.forms import ApplyForm, ExclusionForm, FreezeForm
from analytics.decisions.freezing import check_withdrawable, freeze, withdraw
from analytics.indicators.reports import population_report
from analytics.models import Exclusion, FrozenStudy
from analytics.populations.forms import StudyForm
from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.records import Conflict
from core.ui.forms import ReasonForm, bound, done, edit_page, form_page, refusals_on
from failures.models import Failure


def freeze_study(request: Request, site_id: int) -> HttpResponse:
    subject = StudyForm(request.GET, site=open_site(request, site_id, Right.CURATE_HISTORY))
    back = reverse("study", args=[site_id], query=request.GET)
    if not subject.is_valid():
        return redirect(back)
    population = subject.population
    form = FreezeForm(bound(request), initial={"title": population.name})
    if form.is_valid():
        with refusals_on(form):
            return done(request, freeze(request.user, subject, population, **form.cleaned_data))
    lead = _(
        "It is kept as it stands today, with its records and your name. Nothing can change it afterwards."
    )
    return form_page(request, form, _("Freeze the study"), lead=lead, submit=_("Freeze"), back=back)


def withdraw_study(request: Request, pk: int) -> HttpResponse:
    frozen = open_record(request, FrozenStudy.objects.all(), pk, Right.CURATE_HISTORY)
    try:
        check_withdrawable(frozen)
    except Conflict as obstacle:
        messages.error(request, " ".join(obstacle.messages))
        return redirect(frozen)
    lead = _("%(reference)s stays on file, marked as withdrawn with your reason.")
    return edit_page(
        request,
        ReasonForm(bound(request)),
        _("Withdraw the study"),
        partial(withdraw, request.user, frozen),
        frozen.get_absolute_url(),
        lead=lead % {"reference": frozen.reference},
        submit=_("Withdraw"),
    )


def apply_study(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.PLAN_WORK)
    subject = StudyForm(request.GET, site=site)
    back = reverse("study", args=[site_id], query=request.GET)
    if not subject.is_valid():
        return redirect(back)
    proposal = Proposal(subject)
    if not proposal.is_possible:
        messages.error(request, proposal.refusal)
        return redirect(back)
    form = ApplyForm(bound(request), proposal=proposal)
    if form.is_valid():
        with refusals_on(form):
            plans = apply_advice(request.user, proposal, **form.cleaned_data)
            messages.success(request, _("The advice is applied."))
            return redirect(plans[0] if len(plans) == 1 else plans[0].basis.study)
    context = {
        "proposal": proposal,
        "source": proposal.population,
        "report": population_report(site, proposal.study),
    }
    return form_page(
        request,
        form,
        _("Apply the advice"),
        template="analytics/apply.html",
        lead=proposal.study.name,
        submit=_("Confirm"),
        back=back,
        **context,
    )


def leave_failure_out(request: Request, pk: int) -> HttpResponse:
    failure = open_record(request, Failure.objects.all(), pk, Right.CURATE_HISTORY)
    form = ExclusionForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            leave_out(request.user, failure, **form.cleaned_data)
            return done(request, failure)
    lead = _(
        "It will stay out of every fit and trend, and still count in the MTBF, the availability and the Pareto charts."
    )
    return form_page(
        request,
        form,
        f"{_('Leave out of the studies')} · {failure.reference}",
        lead=lead,
        back=failure.get_absolute_url(),
    )


@require_POST
def put_failure_back(request: Request, pk: int) -> HttpResponse:
    exclusion = open_record(request, Exclusion.objects.all(), pk, Right.CURATE_HISTORY)
    put_back(request.user, exclusion)
    return done(request, exclusion.failure)

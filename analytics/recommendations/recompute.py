"""Keeping the pooled studies up to date, with any number of workers at once."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from analytics.indicators.claims import CLAIM_LIFETIME, INTERRUPTED
from analytics.indicators.recompute import STUDIED_AT_ONCE
from analytics.models import PooledStudy
from analytics.recommendations.loading import Records
from analytics.recommendations.staleness import Subject, Wanted, staleness_of
from analytics.recommendations.storage import Computed, store
from analytics.study.families import study_family
from analytics.study.lines import FamilyStudy
from assets.models import Asset
from core.access.models import Site
from core.database.outages import is_outage
from core.jobs.backlogs import JobBacklog
from core.jobs.retries import SET_ASIDE_FOR
from core.jobs.running import beat
from failures.models import Failure

logger = logging.getLogger(__name__)

# A page computes up to this many assets while its reader waits.
REFRESHED_AT_ONCE = 100
# So many assets are loaded together.
BATCH = 1000


def _of_subjects(subjects: Sequence[Subject], *, asset_column: str = "asset") -> Q:
    families = [family for family, _asset in subjects if family]
    assets = [asset for _family, asset in subjects if asset]
    return Q(family__in=families) | Q(**{f"{asset_column}__in": assets})


def _studies(site: Site, subjects: Sequence[Subject]) -> QuerySet[PooledStudy]:
    new = [PooledStudy(site=site, family_id=family, asset_id=asset) for family, asset in subjects]
    PooledStudy.objects.bulk_create(new, ignore_conflicts=True)
    return PooledStudy.objects.filter(_of_subjects(subjects), site=site).defer("pools")


def _batches(stale: Mapping[Subject, Wanted]) -> Iterator[list[Subject]]:
    """Small families are loaded together, which saves queries."""
    batch: list[Subject] = []
    size = 0
    for subject, wanted in stale.items():
        batch.append(subject)
        size += wanted.size
        if size >= BATCH:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def _compute(site: Site, studies: Sequence[PooledStudy], stale: Mapping[Subject, Wanted]) -> None:
    """Stamps were read before the records, so a write in between leaves its study marked as stale."""
    subjects = [(study.family_id, study.asset_id) for study in studies]
    members: dict[Subject, list[int]] = defaultdict(list)
    assets = Asset.objects.filter(_of_subjects(subjects, asset_column="pk")).order_by("pk")
    for pk, family in assets.values_list("pk", "family"):
        members[(family, None) if family else (None, pk)].append(pk)
    records = Records(site, [pk for ids in members.values() for pk in ids])
    results = []
    for study, subject in zip(studies, subjects, strict=True):
        loaded = records.family(study.family_id, members[subject]) if members[subject] else None
        result = FamilyStudy(name="", pools=[], lines=[], members={})
        if loaded and loaded.machines:
            result = study_family("", loaded.machines, loaded.costs)
        results.append(Computed(study, result, stale[subject].stamp, bool(loaded and loaded.is_simulated)))
    store(site, results, {name: pk for pk, name in records.components.items()})


def _compute_each(site: Site, studies: Sequence[PooledStudy], stale: Mapping[Subject, Wanted]) -> int:
    """How many failed. One family that cannot be studied does not hold up its batch."""
    try:
        _compute(site, studies, stale)
    except Exception as error:
        if is_outage(error):
            raise  # it is no fault of these families
        if len(studies) > 1:
            return sum(_compute_each(site, [study], stale) for study in studies)
        logger.exception("The pooled study %s failed", studies[0].pk)
        set_aside = timezone.now() + SET_ASIDE_FOR
        PooledStudy.objects.filter(pk=studies[0].pk).update(last_error=repr(error), claimed_until=set_aside)
        return 1
    return 0


@transaction.atomic
def _claim(site: Site, subjects: Sequence[Subject], stale: Mapping[Subject, Wanted]) -> list[PooledStudy]:
    now = timezone.now()
    free = _studies(site, subjects).filter(Q(claimed_until=None) | Q(claimed_until__lte=now))
    studies = [
        study
        for study in free.select_for_update(skip_locked=True).order_by("pk")
        if study.stamp != stale[study.family_id, study.asset_id].stamp
    ]
    for study in studies:
        if study.claimed_until:
            # It may be what stops its workers, so a second try is the last for some hours. Success clears both.
            wait = SET_ASIDE_FOR if study.last_error else CLAIM_LIFETIME
            error = study.last_error or INTERRUPTED
            PooledStudy.objects.filter(pk=study.pk).update(claimed_until=now + wait, last_error=error)
    fresh = [study.pk for study in studies if not study.claimed_until]
    PooledStudy.objects.filter(pk__in=fresh).update(claimed_until=now + CLAIM_LIFETIME)
    return studies


def _stale_studies(site: Site) -> dict[Subject, Wanted]:
    staleness = staleness_of(site)
    if staleness.obsolete:
        PooledStudy.objects.filter(pk__in=staleness.obsolete).delete()
    return staleness.stale


def recompute_stale() -> int:
    """The background job. Gives how many families failed."""
    failed = 0
    for site in Site.objects.all():
        stale = _stale_studies(site)
        for subjects in _batches(stale):
            if studies := _claim(site, subjects, stale):
                failed += _compute_each(site, studies, stale)
            beat("recommendations")
    return failed


def _refresh(site: Site, stale: Mapping[Subject, Wanted]) -> int:
    return sum(_compute_each(site, list(_studies(site, batch)), stale) for batch in _batches(stale))


def refresh(site: Site) -> int:
    """Here and now, for a document or a script, whatever a worker has claimed. Gives how many failed."""
    return _refresh(site, _stale_studies(site))


def refresh_family(asset: Asset) -> None:
    """The same, for one asset's family."""
    subject = (asset.family_id, None) if asset.family_id else (None, asset.pk)
    if wanted := _stale_studies(asset.site).get(subject):
        _refresh(asset.site, {subject: wanted})


def refresh_if_small(site: Site) -> bool:
    """A page does not wait for the background where a moment's work will do. Gives whether all is up to date."""
    stale = _stale_studies(site)
    if not stale:
        return True
    if sum(wanted.size for wanted in stale.values()) > REFRESHED_AT_ONCE:
        return False
    assets = Asset.objects.filter(_of_subjects(list(stale), asset_column="pk"))
    if Failure.objects.filter(asset__in=assets).order_by()[STUDIED_AT_ONCE:].exists():
        return False
    return _refresh(site, stale) == 0


BACKLOG = JobBacklog(
    _("Recommendations"),
    waiting=lambda: sum(len(staleness_of(site).stale) for site in Site.objects.all()),
    failed=lambda: (
        PooledStudy.objects.exclude(last_error="").select_related("family", "asset").defer("pools")
    ),
    retry=lambda failed: failed.update(claimed_until=None, last_error=""),
)

from django.db import transaction
from django.utils import translation

from analytics.indicators.recompute import bring_up_to_date
from analytics.recommendations.recompute import refresh
from cmms.demo import dakar, decisions, steelworks, stores, substation, work
from core.access.models import Site, User
from core.access.roles import Role
from core.access.services.people import add_person
from core.access.services.sites import update_site
from inventory.tasks import recompute_stocks


class RealDataPresent(Exception):
    pass


def load_demo() -> None:
    """Once: a demo that is already there keeps what its visitors did."""
    with transaction.atomic(), translation.override("fr"):
        if User.objects.filter(is_demo=True).exists():
            if User.objects.filter(is_superuser=True, is_demo=False).exists():
                raise RealDataPresent
            return
        if User.objects.exists() or Site.objects.exists():
            raise RealDataPresent
        plants = {
            substation: [work.substation, stores.substation],
            dakar: [work.lighthouses, stores.lighthouses],
            steelworks: [work.steelworks, stores.steelworks],
        }
        for place, (plant, additions) in enumerate(plants.items()):
            site = update_site(None, plant.create(), shows_first_steps=False)
            people = {
                role: add_person(
                    None,
                    site,
                    [role],
                    existing=place > 0,
                    username=role.value,
                    first_name=str(role.label),
                    is_demo=True,
                    is_superuser=role == Role.ADMIN,
                )
                for role in Role
            }
            plant.fill(site, people)
            for add in additions:
                add(Site.objects.get(pk=site.pk), people)
        work.generate()
        decisions.fill(people)
        recompute_stocks()
        for site in Site.objects.all():
            refresh(site)
        decisions.decide(people)
    bring_up_to_date()
    for site in Site.objects.all():
        refresh(site)

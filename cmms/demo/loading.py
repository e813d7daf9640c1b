from django.db import transaction
from django.utils import translation

from analytics.services import bring_up_to_date
from cmms.demo import dakar, steelworks, substation, work
from core.access.models import Site, User
from core.access.roles import Role
from core.access.services.people import add_person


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
        plants = {substation: work.substation, dakar: work.lighthouses, steelworks: work.steelworks}
        for place, (plant, add_work) in enumerate(plants.items()):
            site = plant.create()
            people = {
                role: add_person(
                    None,
                    site,
                    [role],
                    existing=place > 0,
                    username=role.value,
                    is_demo=True,
                    is_superuser=role == Role.ADMIN,
                )
                for role in Role
            }
            plant.fill(site, people)
            add_work(Site.objects.get(pk=site.pk), people)
        work.generate()
    bring_up_to_date()

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError

from core.access.models import User
from core.access.services.people import add_person, set_password, update_person

pytestmark = pytest.mark.django_db


@pytest.fixture
def elodie(site):
    return add_person(None, site, ["technician"], username="élodie")


@pytest.fixture
def namesake(elodie):
    return User.objects.create(username="Élodie", password="!", username_key="élodie", namesake_rank=1)


def test_a_phones_capital_letter_signs_in(elodie, client):
    set_password(elodie, "a few good words")
    client.post("/sign-in/", {"username": "Élodie", "password": "a few good words"})
    assert client.session["_auth_user_id"] == str(elodie.pk)


@pytest.mark.parametrize("name", ["Élodie", "ÉLODIE"])
def test_another_case_is_the_same_name(site, elodie, name):
    with pytest.raises(ValidationError, match="taken"):
        add_person(None, site, ["technician"], username=name)


def test_the_database_refuses_it_too(elodie):
    with pytest.raises(IntegrityError):
        User.objects.create(username="Élodie")


def test_an_accent_makes_another_name(site, elodie):
    assert add_person(None, site, ["technician"], username="elodie") != elodie


def test_the_closest_spelling_chooses_between_namesakes(elodie, namesake):
    meant = [User.objects.meant_by(name) for name in ("élodie", "Élodie", "éLODIE", "ÉLODIE")]
    assert meant == [elodie, namesake, elodie, namesake]


def test_a_namesake_can_still_be_edited(namesake):
    update_person(None, namesake, first_name="Élodie")
    assert User.objects.get(pk=namesake.pk).first_name == "Élodie"

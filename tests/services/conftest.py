import contextlib
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from tests.compose import Api, command_of, web
from tests.processes import cmms, environment, free_port, postgresql, redis, smtp_server

FIRST_PEOPLE = """
from core.access.roles import Role
from core.access.services import people, sites, tokens
site = sites.create_site(None, code="S", name="Site")
people.add_person(None, site, [Role.STOREKEEPER], username="keeper", email="keeper@example.org")
chief = people.add_person(None, site, [Role.ADMIN], username="chief", is_superuser=True)
print(tokens.create_token(None, chief, "tests"))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """With no worker yet. Its one site has the id 1."""
    with contextlib.ExitStack() as stack:
        database, mailbox, port = (
            stack.enter_context(postgresql()),
            stack.enter_context(smtp_server()),
            free_port(),
        )
        env = environment(
            tmp_path_factory.mktemp("server"),
            DATABASE_URL=database.url,
            REDIS_URL=f"redis://127.0.0.1:{port}/0",
            EMAIL_URL=mailbox.url,
            CMMS_CLAIM_SECONDS="3",
            CMMS_API_CALLS_A_MINUTE="0",
        )
        found = SimpleNamespace(env=env, database=database, mailbox=mailbox)

        def start_redis():
            found.redis = stack.enter_context(redis(port))

        start_redis()
        subprocess.run(command_of("migrate"), env=env, check=True, capture_output=True)
        token = cmms("shell", "-v0", "-c", FIRST_PEOPLE, env=env).stdout.strip()
        found.start_redis, found.call = start_redis, Api(stack.enter_context(web(env)), token)
        found.new_asset = lambda code: found.call.made("assets", site=1, code=code, name=code)
        yield found


@pytest.fixture(scope="session")
def new_installation(tmp_path_factory):
    """Gives the environment of an SQLite installation with one site, whose id is 1, and its chief's token."""
    original = tmp_path_factory.mktemp("installation")
    subprocess.run(command_of("migrate"), env=environment(original), check=True, capture_output=True)
    token = cmms("shell", "-v0", "-c", FIRST_PEOPLE, env=environment(original)).stdout.strip()

    def copy(**settings):
        folder = shutil.copytree(original, tmp_path_factory.mktemp("copy"), dirs_exist_ok=True)
        return environment(folder, CMMS_API_CALLS_A_MINUTE="0", **settings), token

    return copy

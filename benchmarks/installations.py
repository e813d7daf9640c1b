"""Throw-away installations, and measures taken in a process of their own."""

import json
import resource
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from tempfile import TemporaryDirectory
from typing import Any

from cmms.commands.common import open_installation

Environment = dict[str, str]


def measure(env: Environment, function: str, *arguments: Any) -> dict[str, Any]:
    """What `benchmarks.<function>` returns, with the most memory that its process held."""
    command = [sys.executable, "-m", __name__, function, json.dumps(arguments)]
    return dict(json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout))


@contextmanager
def fleet_of(scale: float, *, on_postgresql: bool = True) -> Iterator[Environment]:
    from tests.processes import cmms, environment, postgresql

    with ExitStack() as stack:
        url = stack.enter_context(postgresql(durable=True)).url if on_postgresql else ""
        folder = stack.enter_context(TemporaryDirectory(prefix="fanal-bench-"))
        env = environment(folder, DATABASE_URL=url, REDIS_URL="", EMAIL_URL="", CMMS_API_CALLS_A_MINUTE="0")
        cmms("migrate", env=env).check_returncode()
        measure(env, "fleet.build", scale)
        yield env


if __name__ == "__main__":
    open_installation()
    module, name = sys.argv[1].split(".")
    found = getattr(import_module(f"benchmarks.{module}"), name)(*json.loads(sys.argv[2])) or {}
    print(json.dumps(found | {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))

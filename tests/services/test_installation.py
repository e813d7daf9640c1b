"""Installed as a user would, into a clean environment, and run far from the checkout."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.processes import cmms, environment, fetch, program, serving
from tests.support import ROOT, TRANSFORMER, pdf_words


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What git would give: the files that it does not ignore, as they are now."""
    git, copy = program("git"), tmp_path_factory.mktemp("repository")
    for name in run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    identity = ["-c", "user.name=Tests", "-c", "user.email=tests@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run(git, *step, cwd=copy)
    return copy


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_serves_the_demo_and_writes_a_french_pdf(
    origin, repository, tmp_path, pango, new_demo
):
    uv = program(os.environ.get("UV", "uv"), ROOT / ".tools/bin/uv")
    if origin == "wheel":
        run(uv, "build", "--out-dir", tmp_path, cwd=repository)
    package = next(tmp_path.glob("*.whl")) if origin == "wheel" else f"git+{repository.as_uri()}"
    (tmp_path / "locked.txt").write_text(
        run(uv, "export", "--frozen", "--no-dev", "--no-emit-project", "--no-hashes", cwd=repository)
    )
    run(uv, "venv", "--python", sys.executable, "clean", cwd=tmp_path)
    run(uv, "pip", "install", "--python", "clean", "--constraint", "locked.txt", package, cwd=tmp_path)
    # Loading the demo from the package's own files is slow, and the two origins build the same package.
    env = environment(tmp_path / "data") if origin == "wheel" else new_demo()
    there = {"env": env, "bin_folder": tmp_path / "clean/bin", "cwd": tmp_path}

    assert cmms("study", TRANSFORMER, "--lang", "fr", "--pdf", "etude.pdf", **there).stderr == ""
    assert "Courbe en baignoire" in pdf_words((tmp_path / "etude.pdf").read_bytes())
    with serving("--demo", **there) as (url, _output):
        page = fetch(f"{url}/sign-in/")[1].decode()
        assert "Try the demo" in page
        page += fetch(f"{url}/scan/")[1].decode()
        assert "decode.js" in page
        assert {fetch(url + path)[0] for path in re.findall(r'"(/static/[^"]+)"', page)} == {200}

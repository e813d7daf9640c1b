import contextlib
import json
import re

import numpy as np
import pytest

from cmms.cli import COMMANDS, main
from tests.processes import cmms, environment, fetch, serving
from tests.support import FIELD, FILES, TRANSFORMER, pdf_words, plain


@pytest.fixture
def env(tmp_path):
    return environment(tmp_path / "data")


def test_study_prints_a_summary_and_writes_nothing(env, tmp_path):
    run = cmms("study", TRANSFORMER, env=env | {"HOME": str(tmp_path)}, cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert "intervene every 1,069 h" in plain(run.stdout)
    assert list(tmp_path.iterdir()) == []


def test_study_takes_its_options_and_gives_json_and_a_french_pdf(env, tmp_path, pango):
    options = ["--method", "rrx", "--reliability", "0.9", "--by", "failures", "--lang", "fr"]
    run = cmms("study", TRANSFORMER, "--json", "--pdf", tmp_path / "out.pdf", *options, env=env)
    (asset,) = json.loads(run.stdout)["assets"]
    assert asset["advice"]["interval"] == pytest.approx(644.639, rel=1e-5)
    assert "intervenez après 645 h" in pdf_words((tmp_path / "out.pdf").read_bytes())


def test_names_are_not_read_as_terminal_markup(env, tmp_path):
    (tmp_path / "log.csv").write_text("asset,failed_at\n[/bold]\x1b[31m,2024-01-01\n")
    assert "[/bold][31m" in cmms("study", tmp_path / "log.csv", env=env).stdout


def test_a_fleet_of_1500_assets(env, tmp_path):
    lives = 100 * np.random.default_rng(1).weibull(2, 7500)
    (tmp_path / "fleet.csv").write_text(
        "\n".join(["asset,uptime (h)", *(f"A{n // 5},{x:.4f}" for n, x in enumerate(lives))])
    )
    assets = json.loads(cmms("study", tmp_path / "fleet.csv", "--json", env=env).stdout)["assets"]
    assert len(assets) == 1500
    assert all(asset["weibull"]["fit_p_value"] and asset["weibull"]["b10_bounds"] for asset in assets)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["study", "nowhere.csv"], "There is no file"),
        (["study", FILES], "cannot be read"),
        (["study", FILES / "ambiguous-dates.csv"], "--dates dmy"),
        (["study", FILES / "not-a-history.csv", "--lang", "fr"], "Aucune colonne.*--map"),
        (["study", FIELD / "roller-table-uptimes.csv", "--by", "cost"], "no cost"),
        (["study", TRANSFORMER, "--confidence", "90"], "between 0 and 1"),
        (["study", TRANSFORMER, "--from", "2019-01-01", "--until", "2018-01-01"], "must end after"),
        (["study", TRANSFORMER, "--pdf", TRANSFORMER], "would overwrite"),
        (["token", "nobody"], "not set up"),
        (["servir"], "no command “servir”. Did you mean serve"),
        (["token", "--lang", "fr"], "erreur.*il manque.*IDENTIFIANT"),
        (["--lang", "fr", "restore", TRANSFORMER], "inutilisable.*pas une archive ZIP"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_input_is_explained_with_status_2(env, arguments, cause):
    run = cmms(*arguments, env=env)
    assert (run.returncode, run.stdout, "Traceback" in run.stderr) == (2, "", False)
    assert re.search(cause, run.stderr)


@pytest.mark.parametrize("name", ["--help", *COMMANDS])
def test_help_is_in_the_language_asked_for(name, capsys, monkeypatch):
    def lines(*options):
        with contextlib.suppress(SystemExit):
            main([name, "--help", *options])
        return set(capsys.readouterr().out.splitlines())

    monkeypatch.setenv("COLUMNS", "500")
    monkeypatch.setenv("CMMS_LANG", "fr_SN.UTF-8")
    french, english = lines(), lines("--lang", "en")
    assert len(english) > 5
    assert [line for line in french & english if not re.fullmatch(r"|options:|\s+--\S+ \S+", line)] == []


def test_the_demo_serves_and_the_commands_work_beside_it(new_demo):
    env = new_demo()
    with serving("--demo", env=env) as (url, _output):
        token = cmms("token", "supervisor", env=env).stdout.strip()
        load = ["import", "failures", FILES / "durations.csv", "--site", "hbk"]
        assert "--skip-bad-rows" in cmms(*load, env=env).stderr
        assert "nothing was stored" in cmms(*load, "--skip-bad-rows", "--dry-run", env=env).stdout
        assert fetch(f"{url}/api/v1/assets/?search=broyeur", token)[1]["results"] == []
        assert "Records stored: 8" in cmms(*load, "--skip-bad-rows", env=env).stdout
        plans = [
            "import",
            "plans",
            FIELD / "substation-preventive-plan.csv",
            "--site",
            "ACE",
            "--from",
            "2040-01-31",
        ]
        offered = cmms(*plans, "--dry-run", env=env).stdout
        assert all(
            text in offered
            for text in (
                "may be a slip for “Transformateur HT/MT”",
                "--same-as",
                "Blindé TH7m · Cycles (cycles)",
            )
        )
        assert (
            "Records stored: 21."
            in cmms(*plans, "--same-as", "Transformateur HT\\MT=Transformateur HT/MT", env=env).stdout
        )
        (plan,) = fetch(f"{url}/api/v1/plans/?site=3&search=voyants", token)[1]["results"]
        assert fetch(f"{url}/api/v1/plans/{plan['id']}/occurrences/?count=2", token)[1] == [
            "2040-01-31",
            "2040-02-29",
        ]
        assert cmms("recompute", env=env).returncode == 0
        assert fetch(f"{url}/api/v1/indicators/?search=broyeur", token)[1]["results"][0]["failures"] == 8
        taken = cmms("serve", "--port", url.rpartition(":")[2], env=env)
        assert (taken.returncode, "Try another --port" in taken.stderr) == (2, True)


def test_without_pango_all_but_pdfs_works_and_the_message_says_what_to_install(new_demo, tmp_path):
    # Importing WeasyPrint without Pango raises OSError; a package of that name stands in for it.
    (tmp_path / "weasyprint.py").write_text("print('noise')\nraise OSError('cannot load library pango')")
    env = new_demo(PYTHONPATH=str(tmp_path))
    refused = cmms("study", TRANSFORMER, "--pdf", tmp_path / "out.pdf", env=env)
    assert (refused.returncode, "apt install libpango" in refused.stderr) == (2, True)
    with serving("--demo", env=env) as (url, output):
        token = cmms("token", "admin", env=env).stdout.strip()
        assert "Everything works except PDFs" in output()
        assert fetch(f"{url}/api/v1/assets/2/study/", token)[0] == 200
        status, answer = fetch(f"{url}/api/v1/assets/2/history.pdf", token)
        assert (status, "apt install libpango" in answer["detail"]) == (503, True)


def test_behind_https_djangos_deployment_checks_find_nothing(tmp_path):
    env = environment(tmp_path, CMMS_BASE_URL="https://cmms.example.org")
    run = cmms("check", "--deploy", "--fail-level", "WARNING", env=env)
    assert run.returncode == 0, run.stderr

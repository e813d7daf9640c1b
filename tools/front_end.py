"""Lint the JavaScript with Biome and the templates with djLint, except the files of `front-end-exempt.txt`."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXEMPT = ROOT / "tools/front-end-exempt.txt"
BIOME = [str(ROOT / "node_modules/.bin/biome"), "ci", "--error-on-warnings"]
DJLINT = [sys.executable, "-m", "djlint", "--lint"]


def exempt_files() -> set[str]:
    return {line for line in EXEMPT.read_text().splitlines() if line and not line.startswith("#")}


def files_matching(*patterns: str) -> list[str]:
    return sorted(path.relative_to(ROOT).as_posix() for pattern in patterns for path in ROOT.glob(pattern))


def passes(linter: list[str], files: list[str]) -> bool:
    return not files or subprocess.run([*linter, *files], cwd=ROOT).returncode == 0


def main() -> int:
    exempt = exempt_files()
    scripts = files_matching("core/ui/static/**/*.js", "tests/**/*.js")
    templates = files_matching("templates/**/*.html")
    gone = sorted(exempt - {*scripts, *templates})
    for name in gone:
        print(f"{name} no longer exists. Take it off {EXEMPT.name}.")
    scripts_pass = passes(BIOME, [name for name in scripts if name not in exempt])
    templates_pass = passes(DJLINT, [name for name in templates if name not in exempt])
    return 0 if scripts_pass and templates_pass and not gone else 1


if __name__ == "__main__":
    sys.exit(main())

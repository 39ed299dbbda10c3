"""Runs the tests with each dependency at exactly its lower bound in pyproject.toml, on the oldest Python it allows.

    python scripts/check_lower_bounds.py python3.10
    python scripts/check_lower_bounds.py --venv .venv-oldest python3.10 -m "not slow"

What follows the interpreter goes to pytest.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = (ROOT / "pyproject.toml").read_text(encoding="utf-8")


def pins() -> list[str]:
    """Each requirement at its lower bound, without its extras, as pip's constraints are written."""
    return sorted({f"{name}=={bound}" for name, bound in re.findall(r'"([\w.-]+)(?:\[\w+\])?>=([\d.]+)', PROJECT)})


def require_oldest(interpreter: str) -> None:
    (oldest,) = re.findall(r'^requires-python = ">=([\d.]+)"', PROJECT, re.M)
    try:
        version = subprocess.check_output([interpreter, "--version"], text=True).strip()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"cannot run {interpreter}: {error}")
    if not version.startswith(f"Python {oldest}."):
        sys.exit(f"{interpreter} is {version}, but the oldest that paramsys allows is {oldest}")


def run(interpreter: str, venv: Path, pytest_arguments: list[str]) -> int:
    python = str(venv / ("Scripts" if os.name == "nt" else "bin") / "python")
    subprocess.run([interpreter, "-m", "venv", venv], check=True)
    constraints = venv / "lower-bounds.txt"
    constraints.write_text("\n".join(pins()), encoding="utf-8")
    install = [python, "-m", "pip", "install", "-q", "--no-compile", "-c", str(constraints), "-e", ".[test]"]
    if subprocess.run(install, cwd=ROOT, check=False).returncode:
        sys.exit("the lower bounds cannot be installed together")
    return subprocess.run([python, "-m", "pytest", "-q", *pytest_arguments], cwd=ROOT, check=False).returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--venv", type=Path, help="keep the virtual environment here, for the next run")
    parser.add_argument("interpreter", help="the oldest Python that pyproject.toml allows")
    parser.add_argument("pytest_arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    require_oldest(options.interpreter)
    with tempfile.TemporaryDirectory() as scratch:
        return run(options.interpreter, (options.venv or Path(scratch)).resolve(), options.pytest_arguments)


if __name__ == "__main__":
    sys.exit(main())

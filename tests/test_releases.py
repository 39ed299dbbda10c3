"""A program that was written against a release keeps working. `surface.py` wrote each record at its release."""

import hashlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
import surface

import paramsys as ps

RECORDS = sorted((Path(__file__).parent / "data" / "releases").glob("*.json"))


@pytest.fixture(scope="module")
def today():
    return surface.describe()


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def assert_takes_the_same_calls(name, old, new):
    by_name = {parameter[0]: parameter for parameter in new}
    for position, (parameter, kind, default) in enumerate(old):
        assert parameter in by_name, f"{name} lost {parameter}"
        assert default in (None, by_name[parameter][2]), f"{name} changed the default of {parameter}"
        if kind == "POSITIONAL_OR_KEYWORD":
            assert new[position][:2] == [parameter, kind], f"{name} moved {parameter}"
    added = [parameter for parameter in new if parameter[0] not in [name for name, *_ in old]]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added), f"{name} needs more"


def test_there_is_a_record():
    assert RECORDS and PROGRAMS


def test_functions(released, today):
    for name, parameters in released["functions"].items():
        assert_takes_the_same_calls(name, parameters, today["functions"][name])


def test_classes(released, today):
    for name, members in released["classes"].items():
        for member, parameters in members.items():
            now = today["classes"][name][member]
            assert (now is None) == (parameters is None), f"{name}.{member}"
            assert_takes_the_same_calls(f"{name}.{member}", parameters or [], now or [])


@pytest.mark.parametrize("section", ["bases", "results"])
def test_errors_and_results(released, today, section):
    for name, entries in released[section].items():
        assert set(entries) <= set(today[section][name]), name


def test_columns(released, today):
    for call, columns in released["columns"].items():
        assert today["columns"][call][: len(columns)] == columns, call


def with_arguments_in_turn(flags):
    """A record numbers an argument among the options, but to a user only the order of the arguments matters."""
    arguments = sorted((flag for flag in flags if flag.startswith("argument ")), key=lambda flag: int(flag.split()[1]))
    return {arguments.index(flag) if flag in arguments else flag: option for flag, option in flags.items()}


def test_flags(released, today):
    for command in released["commands"]:
        flags, now = (with_arguments_in_turn(surface["commands"][command]) for surface in (released, today))
        for flag, old in flags.items():
            assert now[flag]["takes_value"] == old["takes_value"], f"{command} {flag}"
            assert not now[flag]["choices"] or set(old["choices"]) <= set(now[flag]["choices"]), f"{command} {flag}"
        assert all(flags[flag]["is_required"] for flag, option in now.items() if option["is_required"]), command


CELL_IDS = json.loads((Path(__file__).parent / "data" / "cell_ids.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CELL_IDS, ids=lambda case: f"{case['name']}-{case['divisor']}")
def test_cell_ids_are_those_of_the_first_release(case):
    catalog = ps.Catalog.build(case["name"], case["divisor"], case["where"])
    slopes = catalog.to_pandas(rows=slice(None, None, case["stride"])).filter(like="_slope_").to_numpy().tolist()
    assert hashlib.sha256(json.dumps(slopes).encode()).hexdigest()[:16] == case["digest"]
    assert catalog.query_many([case["metric"]], "cell_set").cell_set[0] == case["cell_set"]


PROGRAMS = sorted(path for path in (Path(__file__).parent / "programs").glob("*.py") if path.stem != "conftest")


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_a_whole_program_prints_what_it_did(program, tmp_path):
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall("^# prints: (.*)", program.read_text(encoding="utf-8"), re.M)

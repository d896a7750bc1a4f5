import subprocess
import sys

import pytest

import tearout
from scenarios.catalogue import SCENARIOS
from tearout.cli.main import app

from . import INTERFACE
from .surface import command_surface, python_surface, scenario_surface


def breaks(released, now):
    """The ways in which a call that suits the released arguments could fail or change."""
    by_place = [one for one in released if not one.startswith(("*", "..."))]
    by_name = {one.lstrip("*").partition("=")[0]: one.lstrip("*") for one in now}
    found = []
    for place, one in enumerate(released):
        name, has_default, _ = one.lstrip("*").partition("=")
        if name not in by_name:
            found.append(f"{name} is gone")
        elif has_default and by_name[name] != one.lstrip("*"):
            found.append(f"{name} has another default")
        elif place < len(by_place) and now[place].partition("=")[0] != name:
            found.append(f"{name} has moved")
    known = {one.lstrip("*").partition("=")[0] for one in released}
    needed = [one for one in now if "=" not in one and not one.startswith(("**", "..."))]
    return found + [f"{one} is newly needed" for one in needed if one.lstrip("*") not in known]


@pytest.mark.parametrize(
    ("now", "count"),
    [
        (["a", "b=1", "d=3", "*c=2"], 0),
        (["a=0", "b=1", "c=2"], 0),
        (["b=1", "a=0", "*c=2"], 2),
        (["a", "b=2", "*c=2"], 1),
        (["a", "b=1"], 1),
        (["a", "*b=1", "*c=2"], 1),
        (["a", "b=1", "*c=2", "*d"], 1),
    ],
)
def test_what_counts_as_a_break(now, count):
    assert len(breaks(["a", "b=1", "*c=2"], now)) == count


def test_every_exported_name_takes_its_arguments():
    now = python_surface(["explicit", "contact", "calibration", "scenarios"])
    assert INTERFACE["python"].keys() - now.keys() == set()
    found = {name: breaks(released, now[name]) for name, released in INTERFACE["python"].items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


def test_every_flag_and_parameter_keeps_its_default():
    for kind, now in (
        ("commands", command_surface(app)),
        ("scenarios", scenario_surface(SCENARIOS)),
    ):
        for name, released in INTERFACE[kind].items():
            assert {key: now[name].get(key) for key in released} == released, name


def test_check_keeps_its_keys():
    assert set(INTERFACE["check"]) <= tearout.check("coupon").keys()


@pytest.mark.parametrize("package", ["scenarios", "tearout"])
def test_the_package_runs_as_a_program(package):
    done = subprocess.run([sys.executable, "-m", package, "list"], capture_output=True, text=True)
    assert done.returncode == 0 and "puddle-weld" in done.stdout

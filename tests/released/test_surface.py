"""A program written against a release runs on this code: nothing is lost, or newly required."""

import json
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from compatibility.renamed import MEMBERS, MODULES, NAMES
from tests.released import surface

RELEASES = sorted(Path(__file__).parent.glob("v*/surface.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.parent.name)


def breaks(released, now, renamed=None):
    """Why a call that suited the released arguments would not suit today's."""
    then, today = (listed.split(", ") if listed else [] for listed in (released, now))
    then = [
        (renamed or {}).get(one.rstrip("="), one.rstrip("=")) + "=" * ("=" in one) for one in then
    ]
    names = [one.rstrip("=") for one in today]
    in_order = _positional(then)
    if _positional(today)[: len(in_order)] != in_order:
        yield f"no longer takes {', '.join(in_order)} in that order"
    for one in then:
        is_swallowed = "**" in today and one not in ("*args", "**")
        if one != "*" and one.rstrip("=") not in names and not is_swallowed:
            yield f"has lost {one.rstrip('=')}"
    for one in today:
        if not one.endswith("=") and not one.startswith("*") and one not in then:
            yield f"now requires {one}"


def _positional(arguments):
    ends = [n for n, one in enumerate(arguments) if one.startswith("*")]
    return [one.rstrip("=") for one in arguments[: min(ends, default=None)]]


def old_keywords_of(name):
    module, _, path = name.partition(":")
    module = MODULES.get(module, module)
    return MEMBERS.get(module, {}).get(NAMES.get(module, {}).get(path, path))


def test_there_is_a_release_to_check():
    assert RELEASES


@each_release
def test_every_released_python_name_takes_its_released_arguments(release):
    found = []
    for name, released in json.loads(release.read_text())["python"].items():
        try:
            now = surface.python_arguments(name)
        except (ImportError, AttributeError):
            found.append(f"{name} is lost")
        else:
            found += [f"{name} {why}" for why in breaks(released, now, old_keywords_of(name))]
    assert found == []


@each_release
def test_every_released_route_member_flag_step_and_field_is_still_there(release, line):
    now, found = surface.outside_python(line), []
    for name, released in json.loads(release.read_text())["other"].items():
        whys = breaks(released, now[name]) if name in now else ["is lost"]
        found += [f"{name} {why}" for why in whys]
    assert found == []


@pytest.mark.parametrize(
    ("released", "now", "why"),
    [
        ("a, b=", "a, b=, c=", []),
        ("a, b", "a, b=", []),
        ("*, a=", "a=", []),
        ("a", "a, b", ["now requires b"]),
        ("a=", "a", ["now requires a"]),
        ("*, a=, b=", "*, a=", ["has lost b"]),
        ("a, b", "b, a", ["no longer takes a, b in that order"]),
        ("a, b", "a, *, b", ["no longer takes a, b in that order"]),
        ("a, **", "a", ["has lost **"]),
    ],
)
def test_what_counts_as_a_break(released, now, why):
    assert list(breaks(released, now)) == why


def test_an_old_path_is_the_same_module_as_the_new_one():
    assert [
        old for old, new in MODULES.items() if import_module(old) is not import_module(new)
    ] == []


def test_an_old_path_works_as_the_first_import_of_a_program():
    program = "from fourfoot.runtime import threads, wsgi_bridge; assert threads is wsgi_bridge"
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("models", "Sounding"),
        ("procedures", "Npr720"),
        ("commands", "take_step"),
        ("fields", "Count"),
    ],
)
def test_a_star_import_gives_the_old_names(module, name):
    imported = {}
    exec(f"from authorities.{module} import *", imported)
    assert name in imported


def test_a_name_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("authorities.pages.nowhere")
    assert not hasattr(import_module("authorities.models"), "Nothing")


def test_renamed_keywords_and_attributes_still_work():
    order = import_module("authorities.orders").Order(None, said={"a": 1}, key="k", insists={"a"})
    assert (order.data, order.said, order.insists) == ({"a": 1}, {"a": 1}, {"a"})
    assert replace(order, said={}).data == {}
    assert import_module("authorities.steps").Adapt(needs=[len]).prerequisites == [len]


@pytest.mark.django_db
def test_renamed_models_are_found_by_their_old_names():
    models = import_module("authorities.models")
    assert list(models.Authority.objects.whole()) == []
    assert models.Sounding is models.DeskAlarm

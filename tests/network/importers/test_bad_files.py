"""Whatever the bytes, a reader ends in a sound network or in a clear error."""

import json
import random
import tracemalloc
from xml.etree import ElementTree

import pytest

from network.importers import building, json_stream, read_railjson, read_railml, xml_tree
from network.railway import Railway
from tests.network.importers import fictional as made
from tests.network.importers.reading import errors, sound
from tests.shared import shared_file

ROUNDS = 150
ODD_TEXT = ["", " ", "0", "1", "-1", "0.4", "999.6", "1e400", "nan", "99999999", "x" * 200, "=A1"]
ODD_VALUES = [*ODD_TEXT, None, True, 0, -1, 0.4, 1e308, 10**30, [], {}, [[]], {"id": 1}, "\ud800"]
FICTIONAL = {
    "slip.xml": made.crossing2('type="doubleSwitchCrossing"'),
    "switch.xml": made.railml3(
        "".join(made.element3(id_, km=(0, 1000)) for id_ in "ABC"),
        made.relation3("A1", "B0") + made.relation3("A1", "C0"),
        made.signal3(),
    ),
    "points.json": made.railjson(
        "ABC",
        switches=[made.osrd_switch("point_switch", A="A1", B1="B0", B2="C0")],
        signals=[made.osrd_signal({"Nf": "true"}, kp="1+300")],
    ),
}
REAL = [
    "simple-example-railml-2.4.xml",
    "simple-example-railml-3.2.xml",
    "eidsvoll.railml",
    "osrd-small-infra.json",
]


def change_bytes(data, rng):
    at = rng.randrange(len(data))
    piece = rng.choice([b"", rng.randbytes(1), data[at : at + 40] * 2, b"9"])
    return data[:at] + piece + data[at + rng.choice([0, 1, 1, 30]) :]


def change_xml(data, rng):
    root = ElementTree.fromstring(data)
    family = [(parent, child) for parent in root.iter() for child in parent]
    for parent, child in rng.sample(family, rng.choice([1, 1, 5])):
        other, choice = rng.choice(family)[1], rng.randrange(5)
        if choice == 0:
            parent.remove(child)
        elif choice == 1:
            parent.append(child)
        elif choice == 2:
            child.tag = other.tag
        elif child.attrib:
            key = rng.choice(list(child.attrib))
            alike = [one.get(key) for _, one in family if key in one.attrib]
            child.set(key, rng.choice(ODD_TEXT if choice == 3 else alike))
    return ElementTree.tostring(root)


def change_json(data, rng):
    root = node = json.loads(data)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
            break
        node = node[key]
    if rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice(ODD_VALUES)
    return json.dumps(root).encode()


@pytest.mark.parametrize("name", [*FICTIONAL, *REAL])
def test_a_damaged_file_gives_a_network_or_an_error(name):
    data = FICTIONAL.get(name) or shared_file(f"data/{name}").read_bytes()
    read, change = (read_railjson, change_json) if "json" in name else (read_railml, change_xml)
    rng, outcomes = random.Random(name), set()
    for _ in range(ROUNDS if name in FICTIONAL else ROUNDS // 5):
        sheet = read(rng.choice([change_bytes, change, change])(data, rng))
        outcomes.add(bool(sheet.findings.errors))
        if not sheet.findings.errors:
            assert Railway(name, sound(sheet).assets).tracks
        assert all(10 < len(error.message) < 500 for error in sheet.findings.errors)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not well-formed XML"),
        (b"<railml><infrastructure></railml>", "line 1, column 26"),
        (b"<svg/>", "not railML: its root element is 'svg'"),
        (b'<railml version="1.1"/>', "Version '1.1'"),
        (b'<?xml version="1.0" encoding="runes"?><railml/>', "encoding"),
        (b"<railml>&undeclared;</railml>", "undefined entity"),
        (b'<!DOCTYPE railml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><railml>&b;</railml>', "DTD"),
        (b'<!DOCTYPE railml SYSTEM "absent.dtd"><railml/>', "DTD"),
        ("<!DOCTYPE railml []><railml/>".encode("utf-16"), "DTD"),
    ],
)
def test_unreadable_xml(data, message):
    assert message in errors(read_railml(data))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"[]", "not RailJSON"),
        (b'{"type": "FeatureCollection"}', "not RailJSON"),
        (b'{"version": "3.4",\n "signals": [{"id": }]}', "line 2, column 21"),
        (b'{"version": "3.4", "signals": [], "signals": []}', "repeated"),
        (b'{"version": "3.4"} more', "Extra data"),
        (b'{"routes": ' + b"9" * 5000 + b"}", "too long"),
        (b'{"version": "3.4", "signals": [' + b"1," * 1000 + b"1]}", "stopped after 200 errors"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_unreadable_json(data, message):
    assert message in errors(read_railjson(data))


@pytest.mark.parametrize(
    ("read", "start", "unit", "message"),
    [
        (read_railml, b"<railml>", b"<a>", "nested deeper"),
        (read_railml, b'<railml a="', b"aaa", "longer than the limit"),
        (read_railml, b"<railml><!--", b"aaa", "longer than the limit"),
        (read_railjson, b'{"routes": ', b"[[[", "nested too deeply"),
        (read_railjson, b'{"routes": ["', b"aaa", "longer than the limit"),
    ],
)
def test_a_monstrous_file_is_refused_in_bounded_memory(read, start, unit, message):
    data = start + unit * 7_000_000
    tracemalloc.start()
    try:
        assert message in errors(read(data))
        assert tracemalloc.get_traced_memory()[1] < 3 * len(data)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (building, "MAX_BYTES", "slip.xml"),
        (building, "MAX_ROWS", "points.json"),
        (xml_tree, "MAX_KEPT", "slip.xml"),
        (xml_tree, "MAX_ELEMENTS", "slip.xml"),
        (xml_tree, "MAX_NAMES", "slip.xml"),
        (json_stream, "MAX_ITEMS", "points.json"),
    ],
)
def test_limits(monkeypatch, module, limit, name):
    monkeypatch.setattr(module, limit, 4)
    read = read_railjson if "json" in name else read_railml
    assert "more than" in errors(read(FICTIONAL[name])).replace("larger", "more")


def test_parts_that_are_not_the_network_are_passed_over_however_long():
    timetable = '<timetable id="t">' + f"<train>{'x' * 1000}</train>" * 4000 + "</timetable>"
    sheet = sound(read_railml(made.railml2(made.track2("A"), after=timetable)))
    assert sheet.counts == {"track": 1}

"""Ways to ask what an import gave."""

import re
from collections import Counter

from network.assets import WAYS, Direction, Kind
from network.railway import Railway
from network.sheet import read_sheet, write_sheet

UP, DOWN, BOTH = Direction.INCREASING, Direction.DECREASING, Direction.BOTH


def sound(sheet):
    """The sheet, once it is known to have no errors and to survive being written and read."""
    assert sheet.findings.errors == []
    again = read_sheet(write_sheet(sheet.assets).encode())
    assert again.findings.errors == []
    assert Counter(again.assets) == Counter(sheet.assets)
    return sheet


def rows(sheet, kind):
    return [asset for asset in sheet.assets if asset.kind is kind]


def named(sheet, kind, name):
    (asset,) = (asset for asset in rows(sheet, kind) if asset.name == name)
    return asset


def extents(sheet, kind=Kind.TRACK):
    return {asset.track: (asset.m, asset.to_m) for asset in rows(sheet, kind)}


def errors(sheet):
    assert sheet.assets == []
    return " ".join(finding.message for finding in sheet.findings.errors)


def reported(sheet, element, words):
    """How many such elements the warnings count, for a reason that holds these words."""
    counted = (re.match(rf"(\d+) {element} (.*)", w.message) for w in sheet.findings.warnings)
    return sum(int(match[1]) for match in counted if match and words in match[2])


def ways_on(sheet, track, m, way):
    """Each (track, m, way) on which traffic that reaches this spot can leave it."""
    railway = Railway("test", sheet.assets)
    seen, waiting = set(), [(track, m, way)]
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += [(turn.to_track, turn.to_m, turn.to_way) for turn in railway.turns(*node)]
    return {node for node in seen if railway.next_node(*node) is not None}


def tracks_on(sheet, track, m, way):
    return {node[0] for node in ways_on(sheet, track, m, way)}


def edges(sheet):
    """The track ends that are the edge of the map."""
    railway = Railway("test", sheet.assets)
    ends = [(t, railway.extent(t).end_toward(way), way) for t in railway.tracks for way in WAYS]
    return {end[:2] for end in ends if not railway.turns(*end) and not railway.is_buffered(*end)}

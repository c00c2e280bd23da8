"""Rows may refer to a track, line, panel or signal in any letter case, and with stray spaces."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from network.assets import Asset, Kind
from network.text import spoken


def respell(assets: list[Asset]) -> None:
    """Gives each reference, in place, the spelling of the thing that it refers to."""
    panels = [asset for asset in assets if asset.kind is Kind.PANEL]
    tracks = _Names(asset.name for asset in assets if asset.kind is Kind.TRACK)
    # These have no row of their own to say how they are spelt.
    lines = _Names(_commonest(asset.line for asset in assets))
    desks = _Names(_commonest(panel.name for panel in panels))
    areas = _Names(_commonest(panel.controlled_by for panel in panels))
    everywhere = {"track": tracks, "to_track": tracks, "line": lines}
    references = {
        Kind.PANEL: everywhere | {"name": desks, "controlled_by": areas},
        Kind.SIGNAL: everywhere | {"controlled_by": desks},
    }
    for at, asset in enumerate(assets):
        for column, names in references.get(asset.kind, everywhere).items():
            written = getattr(asset, column)
            if written and (meant := names[written]) != written:
                assets[at] = replace(assets[at], **{column: meant})  # type: ignore[arg-type]
    if any(asset.kind is Kind.TONNAGE for asset in assets):
        _respell_tonnage(assets)


def _respell_tonnage(assets: list[Asset]) -> None:
    signals = [asset for asset in assets if asset.kind is Kind.SIGNAL]
    names = _Names(name for signal in signals for name in (signal.name, signal.full_name))
    for at, asset in enumerate(assets):
        if asset.kind is Kind.TONNAGE:
            name = names[asset.full_name].removeprefix(f"{asset.track}/")
            assets[at] = replace(asset, name=name, controlled_by=names[asset.controlled_by])


def _fold(name: str) -> str:
    return spoken(unicodedata.normalize("NFKC", name))


def _commonest(names: Iterable[str]) -> list[str]:
    """The commonest spelling of each name. A tie goes to the first."""
    chosen: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        chosen.setdefault(_fold(name), name)
    return list(chosen.values())


class _Names(dict[str, str]):
    """Maps a name as written to its proper spelling. An ambiguous one is left as written."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__((name, name) for name in names)
        self._alike: dict[str, list[str]] = {}
        for name in self:
            self._alike.setdefault(_fold(name), []).append(name)

    def __missing__(self, written: str) -> str:
        alike = self._alike.get(_fold(written), [])
        self[written] = alike[0] if len(alike) == 1 else written
        return self[written]

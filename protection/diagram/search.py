"""Finds a place on a railway by a name or a kilometre."""

import unicodedata
from collections.abc import Iterator
from heapq import nsmallest
from itertools import chain, islice
from weakref import WeakKeyDictionary

from network.assets import LINKS, Asset, Kind
from network.kilometres import KilometreError, parse_km
from network.railway import Railway
from network.units import letters_of, unit_meant_by
from protection.schematic.marks import km

# A railway never changes once it is built.
_INDEXES: WeakKeyDictionary[Railway, list[tuple[str, Asset]]] = WeakKeyDictionary()
# The most words that a kilometre takes, as in `M 317.0 km`.
_KM_WORDS = 3


def find(railway: Railway, query: str, limit: int = 30) -> list[Asset]:
    """Exact names, then kilometres, then names that begin with the query, then that hold it.

    A kilometre is given as a `track` with no length, on each track that has it.
    """
    wanted = _folded(query)
    if not wanted or limit < 1:
        return []
    named = [entry for entry in _index(railway) if wanted in entry[0]]
    exact = [asset for name, asset in named if name == wanted]
    partial = nsmallest(
        limit,
        (entry for entry in named if entry[0] != wanted),
        key=lambda entry: (not entry[0].startswith(wanted), len(entry[0]), entry[0]),
    )
    exact += _on_named_track(railway, wanted)
    # `D10.0` is a signal if there is one, and otherwise a kilometre with its line's prefix.
    spots = _kilometres(railway, wanted, allow_prefix=not named and not exact)
    return list(islice(chain(exact, spots, (asset for _, asset in partial)), limit))


def _folded(text: str) -> str:
    """Without case, accents or stray spaces."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


def _index(railway: Railway) -> list[tuple[str, Asset]]:
    if railway not in _INDEXES:
        found: dict[object, Asset] = dict(railway.tracks.items())
        kinds = [kind for kind in Kind if kind not in (Kind.TRACK, Kind.TONNAGE)]
        for track in railway.tracks.values():
            for asset in railway.on(track.span, *kinds):
                found.setdefault(_identity(railway, asset, track.line), asset)
        _INDEXES[railway] = [(_folded(asset.name), asset) for asset in found.values()]
    return _INDEXES[railway]


def _identity(railway: Railway, asset: Asset, line: str) -> object:
    """A key that is the same on each track that a thing lies on, so that it is found once."""
    if asset.kind in (Kind.SIGNAL, Kind.BUFFER_STOP):
        return id(asset)
    if asset.kind is Kind.PANEL:
        return asset.kind, asset.name
    if asset.kind in LINKS:
        return asset.kind, asset.name, *railway.ends(asset)
    return asset.kind, asset.name, line or asset.track, asset.m


def _on_named_track(railway: Railway, wanted: str) -> list[Asset]:
    """`Down Main/D10.0`, as a plan request names a signal."""
    if "/" not in wanted:
        return []
    return [
        asset
        for name, asset in _index(railway)
        if wanted.endswith(f"/{name}") and _folded(asset.full_name) == wanted
    ]


def _kilometres(railway: Railway, wanted: str, *, allow_prefix: bool) -> Iterator[Asset]:
    words = wanted.split()
    tracks = [(name, asset) for name, asset in _index(railway) if asset.kind is Kind.TRACK]
    for at in reversed(range(max(len(words) - _KM_WORDS, 0), len(words))):
        before, written = " ".join(words[:at]).rstrip(","), " ".join(words[at:])
        if written[0].isalpha() and not (allow_prefix and {".", "+"} & set(written)):
            continue
        try:
            m = parse_km(written)
        except KilometreError:
            continue
        meant = [track for name, track in tracks if name == before]
        # `mi 8.4` may be miles, so it is not taken for 8.4 km on a track called Midland.
        if not meant and not unit_meant_by(letters_of(before)):
            meant = [track for name, track in tracks if name.startswith(before)]
        if meant:
            yield from (Asset(Kind.TRACK, km(m), t.name, m, m) for t in meant if t.m <= m <= t.to_m)
            return

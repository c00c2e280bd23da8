"""What one version of a network changes from another."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields

from network.assets import Asset
from network.kilometres import format_km

_WORDS = {"m": "km", "to_m": "to_km"}


@dataclass(frozen=True)
class Difference:
    # added, removed or changed
    how: str
    kind: str
    name: str
    track: str
    m: int
    detail: str


def differences(old: Iterable[Asset], new: Iterable[Asset]) -> Iterator[Difference]:
    """Assets added, removed or changed. They are matched by kind, name, and track or line."""
    before, after = Counter(old), Counter(new)
    gone: dict[tuple[str, ...], list[Asset]] = defaultdict(list)
    for asset in (before - after).elements():
        gone[_identity(asset)].append(asset)
    for asset in (after - before).elements():
        if was := gone[_identity(asset)]:
            yield _difference("changed", asset, _changes(was.pop(), asset))
        else:
            yield _difference("added", asset, f"at {format_km(asset.m)} km")
    for asset in (asset for assets in gone.values() for asset in assets):
        yield _difference("removed", asset, f"at {format_km(asset.m)} km")


def _identity(asset: Asset) -> tuple[str, ...]:
    return (asset.kind, asset.name, asset.track or asset.line)


def _difference(how: str, asset: Asset, detail: str) -> Difference:
    return Difference(how, asset.kind.value, asset.name, asset.track or asset.line, asset.m, detail)


def _changes(old: Asset, new: Asset) -> str:
    names = [
        f.name for f in fields(Asset) if f.compare and getattr(old, f.name) != getattr(new, f.name)
    ]
    is_spot = old.m == old.to_m and new.m == new.to_m
    return "; ".join(
        f"{_WORDS.get(name, name)} was {_shown(old, name)}, and is {_shown(new, name)}"
        for name in names
        if not (name == "to_m" and is_spot)
    )


def _shown(asset: Asset, name: str) -> str:
    value = getattr(asset, name)
    return format_km(value) if name in _WORDS else str(value or "blank")

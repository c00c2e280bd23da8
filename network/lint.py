"""Checks that need more than one row: names, references, and things lying on their track."""

import unicodedata
from bisect import bisect_right
from collections import defaultdict

from network.assets import LINKS, Asset, Kind, Span, merge_spans
from network.findings import Findings
from network.kilometres import format_km
from network.lint_layout import Layout


def lint(assets: list[Asset], findings: Findings, unread_names: set[str]) -> None:
    _Lint(assets, findings, unread_names).run()


def _ends(asset: Asset) -> dict[str, int]:
    return {"km": asset.m} | ({"to_km": asset.to_m} if asset.to_m != asset.m else {})


class _Lint:
    def __init__(self, assets: list[Asset], findings: Findings, unread_names: set[str]) -> None:
        self.assets = assets
        self.findings = findings
        self.unread_names = unread_names
        self.by_kind: dict[Kind, list[Asset]] = defaultdict(list)
        for asset in assets:
            self.by_kind[asset.kind].append(asset)
        self.tracks = {track.name: track for track in reversed(self.by_kind[Kind.TRACK])}
        spans: dict[str, list[Span]] = defaultdict(list)
        for track in self.tracks.values():
            spans[track.line].append(Span("", track.m, track.to_m))
        # The kilometres at which each line has some track.
        self.lines = {line: merge_spans(found) for line, found in spans.items()}

    def run(self) -> None:
        if not self.tracks and not self.findings.errors:
            self.findings.error(None, "kind", "The sheet has no track row.", "no_track")
        self.repeats()
        for asset in self.assets:
            if asset.kind is Kind.TRACK:
                if asset.m == asset.to_m:
                    message = f"Track {asset.name} has no length."
                    self.findings.error(asset.row, "to_km", message, "no_length")
            elif asset.kind in LINKS:
                self.link(asset)
            elif asset.kind is not Kind.TONNAGE:
                (self.on_track if asset.track else self.on_line)(asset)
        self.lookalike_lines()
        self.tonnage_signals()
        self.panels()
        Layout(self.tracks, self.by_kind, self.findings).check()

    def unknown(self, asset: Asset, column: str, what: str, name: str) -> None:
        if name not in self.unread_names:
            kind = "points_to_nowhere" if column == "to_track" else "unknown_name"
            self.findings.error(asset.row, column, f"There is no {what} named {name!r}.", kind)

    def repeats(self) -> None:
        first: dict[tuple[Kind, str, str, str], Asset] = {}
        for asset in self.assets:
            key = (asset.kind, asset.track, "" if asset.track else asset.line, asset.name)
            earlier = first.setdefault(key, asset)
            if earlier is asset or asset.kind is Kind.PANEL:
                continue
            message = f"The {asset.kind} name {asset.name!r} is already used on row {earlier.row}."
            unique = asset.kind in (Kind.TRACK, Kind.SIGNAL)
            report = self.findings.error if unique else self.findings.warn
            report(asset.row, "name", message, "repeated_name")

    def lookalike_lines(self) -> None:
        """Warns of near-identical line names. A typo would keep a line's platforms off a track."""
        first: dict[str, Asset] = {}
        for track in self.by_kind[Kind.TRACK]:
            letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", track.line)))
            earlier = first.setdefault(letters.casefold(), track)
            if letters and earlier.line != track.line:
                message = (
                    f"Line {track.line!r} looks like {earlier.line!r} on row {earlier.row}, but is "
                    "read as another line. If they are one, spell them alike."
                )
                self.findings.warn(track.row, "line", message, "lookalike_line")

    def lies_on(self, asset: Asset, name_column: str, positions: dict[str, int]) -> Asset | None:
        name = getattr(asset, name_column)
        track = self.tracks.get(name)
        if track is None:
            self.unknown(asset, name_column, "track", name)
            return None
        off = {column: m for column, m in positions.items() if not track.m <= m <= track.to_m}
        for column, m in off.items():
            message = f"{format_km(m)} km is off {Span(name, track.m, track.to_m)}."
            kind = "points_to_nowhere" if name_column == "to_track" else "off_track"
            self.findings.error(asset.row, column, message, kind)
        return None if off else track

    def on_track(self, asset: Asset) -> None:
        track = self.lies_on(asset, "track", _ends(asset))
        if track and asset.line and asset.line != track.line:
            message = f"Track {track.name} is not on line {asset.line!r}."
            self.findings.error(asset.row, "line", message, "off_track")

    def on_line(self, asset: Asset) -> None:
        spans = self.lines.get(asset.line)
        if not spans:
            self.unknown(asset, "line", "line", asset.line)
            return
        for column, m in _ends(asset).items():
            at = bisect_right(spans, m, key=lambda span: span.from_m)
            if asset.line not in self.unread_names and not (at and m <= spans[at - 1].to_m):
                message = f"{format_km(m)} km is off every track of line {asset.line}."
                self.findings.error(asset.row, column, message, "off_track")

    def link(self, asset: Asset) -> None:
        leaves = self.lies_on(asset, "track", {"km": asset.m})
        self.lies_on(asset, "to_track", {"to_km": asset.to_m})
        if (asset.track, asset.m) == (asset.to_track, asset.to_m):
            message = f"{asset.name} leads to where it starts."
            self.findings.error(asset.row, "to_km", message, "points_to_nowhere")
        if leaves and asset.kind is Kind.JOIN:
            end_m = Span(leaves.name, leaves.m, leaves.to_m).end_toward(asset.direction)
            if asset.m != end_m:
                self.findings.error(
                    asset.row,
                    "km",
                    f"A join is at the end of its track, which is {format_km(end_m)} km for "
                    f"{asset.direction} traffic. Use points for a choice of route.",
                    "join_not_at_end",
                )

    def tonnage_signals(self) -> None:
        signals = self.by_kind[Kind.SIGNAL] if self.by_kind[Kind.TONNAGE] else []
        placed = {(signal.track, signal.name) for signal in signals}
        named = {name for signal in signals for name in (signal.name, signal.full_name)}
        for tonnage in self.by_kind[Kind.TONNAGE]:
            if (tonnage.track, tonnage.name) not in placed:
                self.unknown(tonnage, "name", f"signal on {tonnage.track}", tonnage.name)
            if tonnage.controlled_by not in named:
                self.unknown(tonnage, "controlled_by", "signal", tonnage.controlled_by)

    def panels(self) -> None:
        areas: dict[str, str] = {}
        for panel in self.by_kind[Kind.PANEL]:
            area = areas.setdefault(panel.name, panel.controlled_by)
            if area != panel.controlled_by:
                message = f"Panel {panel.name} is already in control area {area!r}."
                self.findings.error(panel.row, "controlled_by", message, "two_areas")
        for signal in self.by_kind[Kind.SIGNAL]:
            if signal.controlled_by and signal.controlled_by not in areas:
                self.unknown(signal, "controlled_by", "panel", signal.controlled_by)

"""The whole sheet: heading, strips, key and notes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from network.assets import Span
from network.railway import Railway
from protection.document import PlanDoc
from protection.schematic.frames import scenes_of
from protection.schematic.key import key
from protection.schematic.layout import Layout, lay_out
from protection.schematic.lettering import FONT, LINE_HEIGHT, SIZE, Line, lines, xml
from protection.schematic.scope import scope_of
from protection.schematic.strip import Strip
from protection.schematic.symbols import GREY, PLACED, Symbol, path
from protection.schematic.words import in_words, title_of

COLUMN_WIDTH = 80
FEWEST_COLUMNS = 5
_MARGIN = 12


@dataclass
class _Sheet:
    width: int
    y: float = _MARGIN
    drawn: list[str] = field(default_factory=list)
    used: list[Symbol] = field(default_factory=list)

    @property
    def right(self) -> int:
        return self.width - _MARGIN

    def write(self, text: str, *, bold: bool = False, colour: str = "#000") -> None:
        for line in lines(text, bold=bold, colour=colour, room=self.right - _MARGIN):
            self.drawn.append(line.svg_from(_MARGIN, self.y))
            self.y += LINE_HEIGHT

    def rule(self, dash: str = "") -> None:
        self.drawn.append(path(f"M{_MARGIN} {self.y + 5:.0f}H{self.right}", "none", 1, GREY, dash))
        self.y += 12

    def add(self, layout: Layout, first: int) -> None:
        """`first` is the number of the scene's first strip."""
        for at, columns in enumerate(layout.strips):
            self.rule("2 4" if at else "")
            if at:
                self.write(f"Strip {first + at}, continued from strip {first + at - 1}", bold=True)
                self.y += 6
            strip = Strip(layout, columns, _MARGIN, self.right)
            self.drawn.append(f'<g data-strip="" transform="translate(0 {self.y:.0f})">')
            self.drawn += [strip.svg(), "</g>"]
            self.used += strip.used
            self.y += strip.height
            if at + 1 < len(layout.strips):
                onward = Line(f"Continues on strip {first + at + 1}", bold=True)
                self.drawn.append(onward.svg_from(self.right - onward.width, self.y))
                self.y += LINE_HEIGHT


def draw(
    railway: Railway,
    plan: PlanDoc,
    *,
    placed: Collection[str] = (),
    restrictions: Sequence[tuple[Span, str]] = (),
    columns: int = 10,
) -> str:
    """One `<svg>` element, `columns` times 80 wide. The placements in `placed` get a tick."""
    sheet = _Sheet(max(columns, FEWEST_COLUMNS) * COLUMN_WIDTH)
    scope, title = replace(scope_of(railway, plan), restrictions=restrictions), title_of(plan)
    sheet.write(title, bold=True)
    notes = 'Not to scale. "Out" and "past" are metres along the track from the worksite.'
    strips, is_thinned = 0, False
    for scene in scenes_of(railway, scope):
        layout = lay_out(railway, scope, scene, placed, sheet.right - _MARGIN)
        sheet.add(layout, strips + 1)
        strips += len(layout.strips)
        is_thinned |= layout.is_thinned
    if any(placement["id"] in placed for placement in scope.placements):
        sheet.used.append(PLACED)
    sheet.rule()
    drawn_key, sheet.y = key(sheet.used, _MARGIN, sheet.right, sheet.y - 4)
    sheet.drawn.append(drawn_key)
    sheet.rule()
    notes += " Signals and flags point the way that their traffic moves."
    if len(scope.shown) > 1:
        notes += " Tracks may lie in another order on the ground."
    if is_thinned:
        notes += " Some lineside detail is left out."
    sheet.write(notes, colour=GREY)
    height = round(sheet.y + _MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {sheet.width} {height}" role="img" '
        f'font-family="{FONT}" font-size="{SIZE}" text-rendering="geometricPrecision">'
        f"<title>{xml(title)}</title><desc>{xml(' '.join(in_words(railway, plan)))}</desc>"
        f'<rect width="{sheet.width}" height="{height}" fill="#fff"/>{"".join(sheet.drawn)}</svg>'
    )

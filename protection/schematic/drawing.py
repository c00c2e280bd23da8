"""The whole sheet: heading, strips, key and notes. As one image, or as pages to print."""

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
# Height over width of A4 portrait inside margins of 15 mm, less a little for rounding.
PAGE_RATIO = 1.45
_MARGIN = 12


@dataclass
class _Block:
    """What a page break never cuts. It is drawn with its top at zero."""

    width: int
    height: float = 0
    drawn: list[str] = field(default_factory=list)
    used: list[Symbol] = field(default_factory=list)

    @property
    def right(self) -> int:
        return self.width - _MARGIN

    def write(self, text: str, *, bold: bool = False, colour: str = "#000") -> "_Block":
        for line in lines(text, bold=bold, colour=colour, room=self.right - _MARGIN):
            self.drawn.append(line.svg_from(_MARGIN, self.height))
            self.height += LINE_HEIGHT
        return self

    def rule(self, dash: str = "") -> None:
        line = f"M{_MARGIN} {self.height + 5:.0f}H{self.right}"
        self.drawn.append(path(line, "none", 1, GREY, dash))
        self.height += 12


def draw(
    railway: Railway,
    plan: PlanDoc,
    *,
    placed: Collection[str] = (),
    restrictions: Sequence[tuple[Span, str]] = (),
    columns: int = 10,
) -> str:
    """One `<svg>` element, `columns` times 80 wide. The placements in `placed` get a tick."""
    blocks = _blocks(railway, plan, placed, restrictions, columns)
    return _svg(title_of(plan), in_words(railway, plan), blocks)


def draw_pages(
    railway: Railway,
    plan: PlanDoc,
    *,
    placed: Collection[str] = (),
    restrictions: Sequence[tuple[Span, str]] = (),
    columns: int = 10,
) -> list[str]:
    """The same drawing as one `<svg>` for each A4 page, broken only between strips."""
    blocks, title = _blocks(railway, plan, placed, restrictions, columns), title_of(plan)
    heading = _Block(blocks[0].width).write(f"{title}, page 000 of 000", bold=True)
    room = heading.width * PAGE_RATIO - heading.height - 2 * _MARGIN
    pages: list[list[_Block]] = [[]]
    for block in blocks:
        if pages[-1] and sum(earlier.height for earlier in pages[-1]) + block.height > room:
            pages.append([])
        pages[-1].append(block)
    words = in_words(railway, plan)
    return [
        _svg(f"{title}, page {number} of {len(pages)}", words if number == 1 else [], page)
        for number, page in enumerate(pages, start=1)
    ]


def _blocks(
    railway: Railway,
    plan: PlanDoc,
    placed: Collection[str],
    restrictions: Sequence[tuple[Span, str]],
    columns: int,
) -> list[_Block]:
    width = max(columns, FEWEST_COLUMNS) * COLUMN_WIDTH
    scope = replace(scope_of(railway, plan), restrictions=restrictions)
    blocks: list[_Block] = []
    is_thinned = False
    for scene in scenes_of(railway, scope):
        layout = lay_out(railway, scope, scene, placed, width - 2 * _MARGIN)
        first = len(blocks) + 1
        blocks += [_strip(layout, at, first + at, width) for at in range(len(layout.strips))]
        is_thinned |= layout.is_thinned
    used = [symbol for block in blocks for symbol in block.used]
    if any(placement["id"] in placed for placement in scope.placements):
        used.append(PLACED)
    foot = _Block(width)
    foot.rule()
    drawn_key, foot.height = key(used, _MARGIN, foot.right, foot.height - 4)
    foot.drawn.append(drawn_key)
    foot.rule()
    notes = f'Not to scale. "Out" and "past" are metres along the track from the {scope.work_name}.'
    notes += " Signals and flags point the way that their traffic moves."
    if len(scope.shown) > 1:
        notes += " Tracks may lie in another order on the ground."
    if is_thinned:
        notes += " Some lineside detail is left out."
    return [*blocks, foot.write(notes, colour=GREY)]


def _strip(layout: Layout, at: int, number: int, width: int) -> _Block:
    block = _Block(width)
    block.rule("2 4" if at else "")
    if at:
        block.write(f"Strip {number}, continued from strip {number - 1}", bold=True)
        block.height += 6
    strip = Strip(layout, layout.strips[at], _MARGIN, block.right)
    block.drawn.append(f'<g data-strip="" transform="translate(0 {block.height:.0f})">')
    block.drawn += [strip.svg(), "</g>"]
    block.used += strip.used
    block.height += strip.height
    if at + 1 < len(layout.strips):
        onward = Line(f"Continues on strip {number + 1}", bold=True)
        block.drawn.append(onward.svg_from(block.right - onward.width, block.height))
        block.height += LINE_HEIGHT
    return block


def _svg(title: str, words: list[str], blocks: list[_Block]) -> str:
    width, drawn = blocks[0].width, []
    y: float = _MARGIN
    for block in (_Block(width).write(title, bold=True), *blocks):
        drawn.append(f'<g transform="translate(0 {y:.0f})">{"".join(block.drawn)}</g>')
        y += block.height
    height = round(y + _MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'font-family="{FONT}" font-size="{SIZE}" text-rendering="geometricPrecision">'
        f"<title>{xml(title)}</title><desc>{xml(' '.join(words))}</desc>"
        f'<rect width="{width}" height="{height}" fill="#fff"/>{"".join(drawn)}</svg>'
    )

"""The parts of a sheet, one under another: heading, strips, key and notes."""

from dataclasses import dataclass, field

from protection.schematic.key import key
from protection.schematic.layout import Layout
from protection.schematic.lettering import FONT, LINE_HEIGHT, SIZE, Line, lines, xml
from protection.schematic.strip import Strip
from protection.schematic.symbols import GREY, Symbol, path

MARGIN = 12


@dataclass
class Block:
    """A part of the sheet that a page break never cuts. It is drawn with its top at zero."""

    width: int
    height: float = 0
    drawn: list[str] = field(default_factory=list)
    used: list[Symbol] = field(default_factory=list)

    @property
    def right(self) -> int:
        return self.width - MARGIN

    def write(self, text: str, *, bold: bool = False, colour: str = "#000") -> "Block":
        for line in lines(text, bold=bold, colour=colour, room=self.right - MARGIN):
            self.drawn.append(line.svg_from(MARGIN, self.height))
            self.height += LINE_HEIGHT
        return self

    def rule(self, dash: str = "") -> None:
        line = f"M{MARGIN} {self.height + 5:.0f}H{self.right}"
        self.drawn.append(path(line, "none", 1, GREY, dash))
        self.height += 12


def foot_block(used: list[Symbol], notes: str, width: int) -> Block:
    foot = Block(width)
    foot.rule()
    drawn_key, foot.height = key(used, MARGIN, foot.right, foot.height - 4)
    foot.drawn.append(drawn_key)
    foot.rule()
    return foot.write(notes, colour=GREY)


def strip_block(
    layout: Layout, at: int, number: int, width: int, drawn_by: type[Strip] = Strip
) -> Block:
    block = Block(width)
    block.rule("2 4" if at else "")
    if at:
        block.write(f"Strip {number}, continued from strip {number - 1}", bold=True)
        block.height += 6
    strip = drawn_by(layout, layout.strips[at], MARGIN, block.right)
    block.drawn.append(f'<g data-strip="" transform="translate(0 {block.height:.0f})">')
    block.drawn += [strip.svg(), "</g>"]
    block.used += strip.used
    block.height += strip.height
    if at + 1 < len(layout.strips):
        onward = Line(f"Continues on strip {number + 1}", bold=True)
        block.drawn.append(onward.svg_from(block.right - onward.width, block.height))
        block.height += LINE_HEIGHT
    return block


def sheet_svg(title: str, words: list[str], blocks: list[Block]) -> str:
    width, drawn = blocks[0].width, []
    y: float = MARGIN
    for block in (Block(width).write(title, bold=True), *blocks):
        drawn.append(f'<g transform="translate(0 {y:.0f})">{"".join(block.drawn)}</g>')
        y += block.height
    height = round(y + MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'font-family="{FONT}" font-size="{SIZE}" text-rendering="geometricPrecision">'
        f"<title>{xml(title)}</title><desc>{xml(' '.join(words))}</desc>"
        f'<rect width="{width}" height="{height}" fill="#fff"/>{"".join(drawn)}</svg>'
    )

"""The whole sheet: heading, strips, key and notes."""

from network.assets import Span
from network.railway import Railway
from protection.diagram import symbols
from protection.diagram.layout import lay_out
from protection.diagram.scenes import scenes_of
from protection.diagram.strip import NetworkStrip
from protection.schematic import stretches
from protection.schematic.drawing import _MARGIN as MARGIN
from protection.schematic.drawing import _Block as Block
from protection.schematic.drawing import _svg as sheet
from protection.schematic.key import key
from protection.schematic.layout import Layout
from protection.schematic.lettering import LINE_HEIGHT, Line
from protection.schematic.scope import Scope
from protection.schematic.symbols import DIAMOND, GREY

# Its text is 10 px high on a page 800 px wide.
WIDTH = 960
_IN_THE_KEY = {stretches.TRACK.sample: symbols.TRACK, DIAMOND: symbols.DIAMOND}


def draw(railway: Railway, scope: Scope, spot: Span | None, title: str, words: list[str]) -> str:
    panels = {panel for span in scope.shown.values() for panel in railway.panels_over(span)}
    is_one_panel = len(panels) == 1 and all(map(railway.is_controlled, scope.shown.values()))
    blocks: list[Block] = []
    for scene in scenes_of(railway, scope):
        layout = lay_out(railway, scope, scene, spot, WIDTH - 2 * MARGIN, panels=not is_one_panel)
        first = len(blocks) + 1
        blocks += [_strip(layout, at, first + at) for at in range(len(layout.strips))]
    used = [_IN_THE_KEY.get(symbol, symbol) for block in blocks for symbol in block.used]
    foot = Block(WIDTH)
    foot.rule()
    drawn_key, foot.height = key(used, MARGIN, foot.right, foot.height - 4)
    foot.drawn.append(drawn_key)
    foot.rule()
    notes = "Not to scale. Figures are kilometres. Signals point the way that their traffic moves."
    if len(scope.shown) > 1:
        notes += " Tracks may lie in another order on the ground."
    if is_one_panel:
        notes += f" All of this is controlled by {min(panels)}."
    else:
        notes += " Under each track's first name is the panel that controls it there."
    return sheet(title, words, [*blocks, foot.write(notes, colour=GREY)])


def _strip(layout: Layout, at: int, number: int) -> Block:
    block = Block(WIDTH)
    block.rule("2 4" if at else "")
    if at:
        block.write(f"Strip {number}, continued from strip {number - 1}", bold=True)
        block.height += 6
    strip = NetworkStrip(layout, layout.strips[at], MARGIN, block.right)
    block.drawn.append(f'<g data-strip="" transform="translate(0 {block.height:.0f})">')
    block.drawn += [strip.svg(), "</g>"]
    block.used += strip.used
    block.height += strip.height
    if at + 1 < len(layout.strips):
        onward = Line(f"Continues on strip {number + 1}", bold=True)
        block.drawn.append(onward.svg_from(block.right - onward.width, block.height))
        block.height += LINE_HEIGHT
    return block

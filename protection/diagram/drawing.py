"""The whole sheet: heading, strips, key and notes."""

from network.assets import Span
from network.railway import Railway
from protection.diagram import symbols
from protection.diagram.layout import lay_out
from protection.diagram.scenes import scenes_of
from protection.diagram.strip import NetworkStrip
from protection.schematic import stretches
from protection.schematic.blocks import MARGIN, Block, foot_block, sheet_svg, strip_block
from protection.schematic.scope import Scope
from protection.schematic.symbols import DIAMOND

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
        blocks += [
            strip_block(layout, at, first + at, WIDTH, NetworkStrip)
            for at in range(len(layout.strips))
        ]
    used = [_IN_THE_KEY.get(symbol, symbol) for block in blocks for symbol in block.used]
    notes = "Not to scale. Figures are kilometres. Signals point the way that their traffic moves."
    if len(scope.shown) > 1:
        notes += " Tracks may lie in another order on the ground."
    if is_one_panel:
        notes += f" All of this is controlled by {min(panels)}."
    else:
        notes += " Where a track begins, its panel is named under it."
    marked = [at for at, block in enumerate(blocks, start=1) if symbols.HERE in block.used]
    if marked and len(blocks) > 1:
        title += f". Your place is on strip {marked[0]}."
    return sheet_svg(title, words, [*blocks, foot_block(used, notes, WIDTH)])

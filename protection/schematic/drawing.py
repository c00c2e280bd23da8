"""The whole sheet: heading, strips, key and notes. As one image, or as pages to print."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from network.assets import Span
from network.railway import Railway
from protection.document import PlanDoc
from protection.schematic.blocks import MARGIN, Block, foot_block, sheet_svg, strip_block
from protection.schematic.frames import scenes_of
from protection.schematic.layout import lay_out
from protection.schematic.scope import scope_of
from protection.schematic.symbols import PLACED
from protection.schematic.words import in_words, title_of

COLUMN_WIDTH = 80
FEWEST_COLUMNS = 5
# Height over width of A4 portrait inside margins of 15 mm, less a little for rounding.
PAGE_RATIO = 1.45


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
    return sheet_svg(title_of(plan), in_words(railway, plan), blocks)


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
    heading = Block(blocks[0].width).write(f"{title}, page 000 of 000", bold=True)
    room = heading.width * PAGE_RATIO - heading.height - 2 * MARGIN
    pages: list[list[Block]] = [[]]
    for block in blocks:
        if pages[-1] and sum(earlier.height for earlier in pages[-1]) + block.height > room:
            pages.append([])
        pages[-1].append(block)
    words = in_words(railway, plan)
    if len(pages) == 1:
        return [sheet_svg(title, words, blocks)]
    return [
        sheet_svg(f"{title}, page {number} of {len(pages)}", words if number == 1 else [], page)
        for number, page in enumerate(pages, start=1)
    ]


def _blocks(
    railway: Railway,
    plan: PlanDoc,
    placed: Collection[str],
    restrictions: Sequence[tuple[Span, str]],
    columns: int,
) -> list[Block]:
    width = max(columns, FEWEST_COLUMNS) * COLUMN_WIDTH
    scope = replace(scope_of(railway, plan), restrictions=restrictions)
    blocks: list[Block] = []
    is_thinned = False
    for scene in scenes_of(railway, scope):
        layout = lay_out(railway, scope, scene, placed, width - 2 * MARGIN)
        first = len(blocks) + 1
        blocks += [strip_block(layout, at, first + at, width) for at in range(len(layout.strips))]
        is_thinned |= layout.is_thinned
    used = [symbol for block in blocks for symbol in block.used]
    if any(placement["id"] in placed for placement in scope.placements):
        used.append(PLACED)
    notes = f'Not to scale. "Out" and "past" are metres along the track from the {scope.work_name}.'
    notes += " Signals and flags point the way that their traffic moves."
    if len(scope.shown) > 1:
        notes += " Tracks may lie in another order on the ground."
    if is_thinned:
        notes += " Some lineside detail is left out."
    return [*blocks, foot_block(used, notes, width)]

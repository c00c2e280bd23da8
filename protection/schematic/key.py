"""The key: only the symbols that this drawing uses."""

from collections.abc import Iterable

from protection.schematic import symbols
from protection.schematic.lettering import LINE_HEIGHT, lines
from protection.schematic.stretches import HELD, LIMITS, WORK
from protection.schematic.symbols import Symbol

_ENTRY_WIDTH = 190
_SAMPLE_WIDTH = 50
_ROW_HEIGHT = 32
# The protection first, then the railway around it.
_FIRST = [
    *(style.sample for style in WORK.values()),
    HELD.sample,
    LIMITS.sample,
    symbols.LIMIT,
    *symbols.ITEMS.values(),
    symbols.PLACED,
]
_ORDER = {symbol.meaning: at for at, symbol in enumerate([*_FIRST, *symbols.SIGNALS.values()])}
# On the rail, track signals vary in number and position.
_SAMPLES = {symbol.meaning: symbol for symbol in symbols.ITEMS.values()}


def key(used: Iterable[Symbol], left: int, right: int, top: float) -> tuple[str, float]:
    """The SVG, and where it ends."""
    entries = sorted(
        {symbol.meaning: symbol for symbol in used if symbol != symbols.RUNS_ON}.values(),
        key=lambda symbol: (_ORDER.get(symbol.meaning, len(_ORDER)), symbol.meaning),
    )
    across = (right - left) // _ENTRY_WIDTH
    width = (right - left) / across
    drawn = []
    for at, symbol in enumerate(entries):
        x, y = left + at % across * width, top + (at // across + 0.5) * _ROW_HEIGHT
        drawn.append(_SAMPLES.get(symbol.meaning, symbol).svg(x + 20, y))
        meaning = lines(symbol.meaning, room=width - _SAMPLE_WIDTH - 4)
        for n, line in enumerate(meaning):
            drawn.append(line.svg_from(x + _SAMPLE_WIDTH, y + (n - len(meaning) / 2) * LINE_HEIGHT))
    rows = -(-len(entries) // across)
    return f'<g data-key="">{"".join(drawn)}</g>', top + rows * _ROW_HEIGHT

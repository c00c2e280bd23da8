"""The labels of one column on one row, stacked above and below the rail."""

from dataclasses import dataclass, field

from protection.schematic.lettering import Line
from protection.schematic.marks import Figure, Label, Mark
from protection.schematic.symbols import GREY, Symbol

# Leaves room for a tunnel, a platform or the worksite's hatching.
CLEAR_OF_RAIL = 17


@dataclass
class Cell:
    above: list[Label] = field(default_factory=list)
    on_rail: list[tuple[Symbol, int]] = field(default_factory=list)
    below: list[Label] = field(default_factory=list)

    @classmethod
    def of(cls, marks: list[Mark]) -> "Cell":
        # A signal stands on the rail, so it goes under any other name.
        upper = sorted(marks, key=lambda mark: _stands(mark.above))
        foot: list[Line] = list(dict.fromkeys(line for mark in marks for line in mark.foot))
        if any(line.colour != GREY for line in foot):
            foot = [line for line in foot if line.colour != GREY]
        return cls(
            [label for mark in upper for label in mark.above],
            [symbol for mark in marks for symbol in mark.on_rail],
            [*(label for mark in marks for label in mark.below), *foot],
        )

    @property
    def rise(self) -> float:
        clear = 0 if _stands(self.above) else CLEAR_OF_RAIL
        return clear + sum(label.height for label in self.above)

    @property
    def drop(self) -> float:
        return CLEAR_OF_RAIL + sum(label.height for label in self.below)

    @property
    def symbols(self) -> list[Symbol]:
        figures = [label for label in self.above + self.below if isinstance(label, Figure)]
        return [s for figure in figures for s in figure.symbols] + [s for s, _ in self.on_rail]

    def svg(self, x: float, y: float) -> str:
        drawn = [symbol.svg(x, y, sign) for symbol, sign in self.on_rail]
        for top, labels in ((y - self.rise, self.above), (y + CLEAR_OF_RAIL, self.below)):
            for label in labels:
                drawn.append(label.svg(x, top))
                top += label.height
        return "".join(drawn)


def _stands(labels: list[Label]) -> bool:
    return bool(labels) and isinstance(labels[-1], Figure)

"""Whether traffic can come to a place at all."""

from collections.abc import Callable, Collection, Iterator

from network.assets import Asset, Direction, Span
from protection.walk import End, Leg, Node, Step, Walker


def some_route_ends(starts: list[Node], beyond: Callable[[Node], list[Node] | None]) -> bool:
    """Whether any route from `starts` comes to a node with None beyond it, or makes a circle."""
    path: dict[Node | None, Iterator[Node]] = {None: iter(starts)}
    tried: set[Node] = set()
    while path:
        node = next(next(reversed(path.values())), None)
        if node is None:
            path.popitem()
        elif node in path:
            return True
        elif node not in tried:
            tried.add(node)
            if (nodes := beyond(node)) is None:
                return True
            path[node] = iter(nodes)
    return False


def has_traffic(walker: Walker, first: list[Step], held: Collection[Asset] = ()) -> bool:
    """Whether a walk against the traffic finds somewhere that a train could start from.

    It ends at clips, at the walker's worksites, and at the signals in `held`.
    """

    def is_start(step: Step) -> bool:
        return step.to is End.EDGE or (step.to is End.DEAD and walker.railway.is_buffered(*step.at))

    def after(steps: list[Step]) -> list[Node] | None:
        if any(map(is_start, steps)):
            return None
        legs = (step.to for step in steps if isinstance(step.to, Leg))
        return [leg.far_end for leg in legs if not is_held(leg.span, leg.way.opposite, held)]

    starts = after(first)
    return starts is None or some_route_ends(starts, lambda node: after(walker.steps(node)))


def is_held(span: Span, way: Direction, held: Collection[Asset]) -> bool:
    """Whether one of these signals stops traffic that runs this way over the span."""
    return any(signal.direction is way and span.overlaps(signal.span) for signal in held)

"""Rearranges the schematic's columns, so that a whole station takes few strips."""

from dataclasses import replace

from network.assets import Kind
from protection.diagram.diamonds import Diamond
from protection.schematic.columns import Column, in_strips
from protection.schematic.marks import Link, Mark, Rank, Stretch

_MOST_KEPT_TOGETHER = 3


def fold_joins(columns: list[Column], straight: list[Link]) -> None:
    """Merges a junction's straight leg, which is a join of the same name, into its column."""
    for join in (link for link in straight if link.asset.kind is Kind.JOIN):
        own = next(column for column in columns if column.link is join)
        ending, beginning = (_on(columns, end.track) for end in (join.left, join.right))
        if ending[-1] is not own or beginning[0] is not own:
            continue
        for column in (*ending[-2:-1], *beginning[1:2]):
            if column.link and _is_leg_of(column.link, join):
                column.marks += own.marks
                columns.remove(own)
                break


def _on(columns: list[Column], track: str) -> list[Column]:
    return [column for column in columns if any(mark.track == track for mark in column.marks)]


def _is_leg_of(link: Link, join: Link) -> bool:
    joined = {end.track: end.m for end in (join.left, join.right)}
    meets = [joined[end.track] == end.m for end in (link.left, link.right) if end.track in joined]
    is_named_alike = link.asset.kind is not Kind.JOIN and link.asset.name == join.asset.name
    return is_named_alike and meets == [True]


def add_name(columns: list[Column], name: Mark) -> None:
    """Inserts a track's name just after the column where the track begins."""
    columns.insert(columns.index(_on(columns, name.track)[0]) + 1, Column([name]))


def closed_up(columns: list[Column]) -> list[Column]:
    """Merges neighbouring columns that share no track. Nothing changes order."""
    closed: list[Column] = []
    for column in columns:
        last = closed[-1] if closed else None
        tracks = {mark.track for mark in column.marks}
        if not last or last.link or column.link or any(m.track in tracks for m in last.marks):
            closed.append(column)
        else:
            closed[-1] = Column(last.marks + column.marks)
    return closed


def cross_over(columns: list[Column], stretches: list[Stretch], names: dict[str, Mark]) -> None:
    """Gives a crossing track a new key beyond each diamond, so that it can change rows."""
    for at, column in enumerate(columns):
        if not isinstance(diamond := column.link, Diamond):
            continue
        before = diamond.right
        # No name holds a control character.
        beyond = diamond.beyond = Mark(f"{before.track}\n{at}", before.m)
        names[beyond.track] = replace(names[before.track], track=beyond.track)
        column.marks.append(beyond)
        for mark in (mark for later in columns[at:] for mark in later.marks):
            if mark.track == before.track and mark is not before:
                mark.track = beyond.track
        for stretch in list(stretches):
            if (stretch.left.track, stretch.right.track) == (before.track, beyond.track):
                stretches.append(Stretch(stretch.style, beyond, stretch.right))
                stretch.right = before


def named_strips(columns: list[Column], room: float) -> list[list[Column]]:
    """Splits the columns into strips, never between a track's beginning and its name."""
    groups: list[list[Column]] = []
    for column in columns:
        is_name = any(mark.rank is Rank.NAME for mark in column.marks)
        if is_name and groups and len(groups[-1]) < _MOST_KEPT_TOGETHER:
            groups[-1].append(column)
        else:
            groups.append([column])
    parts = {}
    for group in groups:
        whole = Column(group[-1].marks[-1:])
        whole.width = sum(column.width for column in group)
        parts[whole] = group
    return [[c for whole in strip for c in parts[whole]] for strip in in_strips(list(parts), room)]

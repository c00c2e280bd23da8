"""Which points, joins and diamonds of a scene are drawn joined, and which run straight on."""

from itertools import pairwise

from network.assets import Kind
from network.railway import Railway
from protection.diagram.diamonds import add_diamonds
from protection.schematic.frames import Scene
from protection.schematic.marks import Content, Link, Mark, left_and_right
from protection.schematic.scope import Scope
from protection.schematic.trackwork import link_marks


def junction_marks(railway: Railway, scope: Scope, scene: Scene) -> tuple[Content, list[Link]]:
    """The junctions' marks, and the links by which one track runs straight on into another."""
    content = link_marks(railway, scope, scene)
    straight = _straight_on(railway, scene, content.links)
    add_diamonds(railway, scope, scene, content, straight)
    # At one metre, a track's other links come before it runs on, and after it has begun.
    tie = {link.left: 1 for link in straight} | {link.right: -1 for link in straight}
    content.marks.sort(key=lambda m: (m.track, scene[m.track].across(m.m), m.rank, tie.get(m, 0)))
    content.links.sort(key=lambda link: (link.asset.kind is Kind.CROSSING, link.left not in tie))
    content.links = _without_rings(content)
    return content, [link for link in straight if link in content.links]


def _straight_on(railway: Railway, scene: Scene, links: list[Link]) -> list[Link]:
    """The links that continue a row from one track's end into the next.

    Each end has at most one: a join, else one on the same line, else the longest.
    """

    def ends_of(mark: Mark) -> tuple[int, int]:
        return left_and_right(railway.extent(mark.track), scene[mark.track])

    def preference(link: Link) -> tuple[bool, bool, int]:
        one, other = railway.tracks[link.left.track], railway.tracks[link.right.track]
        length_m = one.to_m - one.m + other.to_m - other.m
        return link.asset.kind is not Kind.JOIN, one.line != other.line, -length_m

    found: list[Link] = []
    for link in sorted(links, key=preference):
        left, right = link.left, link.right
        is_free = all(left.track != o.left.track and right.track != o.right.track for o in found)
        if is_free and left.m == ends_of(left)[1] and right.m == ends_of(right)[0]:
            found.append(link)
    return found


def _without_rings(content: Content) -> list[Link]:
    """A ring cannot run from left to right, so the last link of each is left as two stubs."""
    following = {a: b for a, b in pairwise(content.marks) if a.track == b.track}
    level_with: dict[Mark, Mark] = {}

    def leads(start: Mark, goal: Mark) -> bool:
        seen, heads = {start}, [start]
        while heads and goal not in seen:
            mark = heads.pop()
            for onward in (following.get(mark), level_with.get(mark)):
                if onward and onward not in seen:
                    seen.add(onward)
                    heads.append(onward)
        return goal in seen

    kept = []
    for link in content.links:
        if not leads(link.left, link.right) and not leads(link.right, link.left):
            level_with |= {link.left: link.right, link.right: link.left}
            kept.append(link)
    return kept

"""Plans a case as it is written, or with its kilometres numbered from the other end."""

from dataclasses import dataclass

import pytest

from network.kilometres import format_km, parse_km
from protection.checker import check_plan
from protection.document import draft_document, plan_document
from tests.protection import builder
from tests.protection.checker.railways import MIRROR_M, mirrored


@dataclass(frozen=True)
class Numbering:
    """Every position that goes in or comes out is as the case is written."""

    is_mirrored: bool

    def m(self, m):
        return MIRROR_M - m if self.is_mirrored else m

    def railway(self, assets):
        return builder.railway(*(map(mirrored, assets) if self.is_mirrored else assets))

    def request(self, **fields):
        asked = builder.request(**fields)
        for name in {"worksites", "limits", "stabled", "neighbours"} & set(asked):
            asked[name] = [
                doc | builder.site(self.m(a), self.m(b), on)
                for doc, (on, a, b) in zip(asked[name], builder.spans(asked[name]), strict=True)
            ]
        return asked

    def draft(self, assets, **fields):
        """The planner's own answer, with no checker behind it."""
        return draft_document(self.railway(assets), self.request(**fields))

    def plan(self, assets, **fields):
        return plan_document(self.railway(assets), self.request(**fields))

    def spots(self, plan, item):
        return sorted((on, self.m(m)) for on, m in builder.spots(plan, item))

    def breaches(self, assets, placements, warns=(), **fields):
        placed = [{**p, "km": format_km(self.m(parse_km(p["km"])))} for p in placements]
        plan = {"other_placements": placed, "warnings": [{"code": code} for code in warns]}
        return check_plan(self.railway(assets), self.request(**fields), plan)

    def broken(self, *arguments, **fields):
        return {breach.rule for breach in self.breaches(*arguments, **fields)}


both_ways = pytest.mark.parametrize(
    "way", [Numbering(False), Numbering(True)], ids=["increasing", "decreasing"]
)

"""GEN.P8: a second opinion on any plan. It shares the track graph with the planner, and no more."""

from protection.checker.breach import Breach, UnreadablePlanError
from protection.checker.check import check_plan
from protection.checker.verdict import verdict_document

__all__ = ["Breach", "UnreadablePlanError", "check_plan", "verdict_document"]

"""What the planner needs to know of a procedure."""

from typing import ClassVar

from network.assets import Kind, Span
from protection.job import Job
from protection.plan import Layout, Plan
from protection.request import PlanRequest
from protection.route import Route
from protection.stretches import first_to_last


class Rules:
    title: ClassVar[str]
    # Method names, in the order in which they are tried, each with its rule.
    methods: ClassVar[dict[str, str]]
    # Request options that this procedure honours. Any other is refused, never ignored.
    options: ClassVar[tuple[str, ...]]
    watch: tuple[Kind, ...] = (Kind.SIGNAL,)

    def __init__(self, job: Job) -> None:
        self.job = job
        self.request = job.request

    @staticmethod
    def work_spans(request: PlanRequest) -> list[Span]:
        return first_to_last(request.worksites)

    @staticmethod
    def any_direction(request: PlanRequest) -> bool:
        return request.both_directions

    def protect(self, route: Route) -> Layout:
        raise NotImplementedError

    def complete(self, route: Route, layout: Layout) -> None:
        """Adds what a route needs on the far side of the worksite."""

    def finish(self, plan: Plan) -> None:
        """Adds what belongs to no one route."""

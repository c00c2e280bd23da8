"""What the planner needs to know of a procedure."""

from functools import cached_property
from typing import ClassVar

from network.assets import Asset, SignalType, Span
from protection.job import Job
from protection.moves import Moves
from protection.plan import Gap, Layout, Placement, Plan, PlanRefusedError
from protection.plan_request import PlanRequest
from protection.route import Route, Watch, WorksitesMeetError
from protection.stretches import first_to_last
from protection.survey import Survey, raise_the_foremost

COMMON_OPTIONS = ("clipped_points", "both_directions", "method", "reason", "moves")


class Rules:
    title: ClassVar[str]
    # Method names, in the order in which they are tried, each with its rule.
    methods: ClassVar[dict[str, str]]
    # Request options that it honours besides the common ones. Any other is refused, never ignored.
    options: ClassVar[tuple[str, ...]] = ()
    # What a drawing calls the thing that is protected.
    work_name: ClassVar[str] = "worksite"
    # The rule, if it has one, that keeps track signals down when there is no time to lift them.
    no_time_to_lift_rule: ClassVar[str] = ""
    # Whether its signals at STOP shut traffic out. Otherwise trains are passed through the work.
    shuts_traffic_out: ClassVar[bool] = False
    watch = Watch()

    def __init__(self, job: Job) -> None:
        self.job = job
        self.request = job.request

    @staticmethod
    def work_spans(request: PlanRequest) -> list[Span]:
        return first_to_last(request.worksites)

    @staticmethod
    def any_direction(request: PlanRequest) -> bool:
        return request.both_directions

    @staticmethod
    def type_of(signal: Asset) -> SignalType:
        return signal.type or SignalType.OTHER

    def wider_job(self) -> Job:
        """The job with any extra ways in that may be clipped, such as wrong-direction ones."""
        return self.job

    def clamp_points(self) -> dict[Asset, Placement]:
        """More points to secure straight, though the request does not name them."""
        return {}

    @cached_property
    def surveys(self) -> list[Survey[Layout]]:
        return self.survey_approaches()

    def survey_approaches(self) -> list[Survey[Layout]]:
        found, stopped = [], list[Exception]()
        for stretch in self.job.stretches:
            try:
                found.append(self.job.ask_approaches(stretch, self.watch, self.protect))
            except (WorksitesMeetError, PlanRefusedError) as error:
                stopped.append(error)
        raise_the_foremost(stopped)
        return found

    def protect(self, route: Route) -> Layout:
        raise NotImplementedError

    def complete(self, route: Route, layout: Layout) -> None:
        """Adds what a route needs on the far side of the worksite."""

    def finish(self, plan: Plan) -> None:
        """Adds what belongs to no one route."""

    def gap(self, placements: list[Placement]) -> Gap | None:
        """The outer Handsignaller or other warning on an approach and what it warns of, if any."""
        return None

    def measure(self, plan: Plan, moves: Moves) -> None:
        """Adds what depends on where the placements stand once the officer has moved them."""

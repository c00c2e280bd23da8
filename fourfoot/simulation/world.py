"""The model's own picture of the railway: its authorities, desks and people.

Plans are read from the product's answers. The rest is worked out from the accepted steps.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from fourfoot.simulation.sheets import ENDED, LIFT, ProcedureSheet, sheet_for

Stretch = tuple[str, float, float]


class Move(NamedTuple):
    """One attempt at a step. `who` is the speaker, even where a desk relays the step."""

    who: str
    number: str
    name: str
    said: dict[str, Any]
    # What was deliberately got wrong, if anything.
    mistake: str = ""


def stretches_in(listed: list[dict[str, str]]) -> list[Stretch]:
    return [(one["track"], float(one["from_km"]), float(one["to_km"])) for one in listed]


def meet(one: list[Stretch], other: list[Stretch]) -> bool:
    return any(a[0] == b[0] and a[1] <= b[2] and b[1] <= a[2] for a in one for b in other)


@dataclass
class Job:
    """The model's state for one authority, report or notice."""

    number: str
    procedure: str
    state: str
    holder: str
    replaces: str
    starts: datetime
    ends: datetime
    held: list[Stretch] = field(default_factory=list)
    placements: list[str] = field(default_factory=list)
    signals: set[tuple[str, str]] = field(default_factory=set)
    panels: list[str] = field(default_factory=list)
    areas: list[str] = field(default_factory=list)
    panel: str = ""
    area: str = ""
    taken: list[str] = field(default_factory=list)
    placed: set[str] = field(default_factory=set)
    # Whether each worker is reported clear.
    workers: dict[str, bool] = field(default_factory=dict)
    # Joint occupancy: each other authority's number, and which holder agreed for it.
    agreed: dict[str, str] = field(default_factory=dict)
    # The authorities that it was confirmed as joint with.
    joint: set[str] = field(default_factory=set)
    # The authorities whose holders have cleared its next movement, and that movement's traffic.
    cleared: set[str] = field(default_factory=set)
    cleared_for: str = ""
    assured_at: datetime | None = None
    assured_by: str = ""
    is_read_back: bool = False
    before_movement: str = ""
    relief: str = ""
    # The stage that each exchange has reached, by the id of its rule.
    reached: defaultdict[str, str] = field(default_factory=lambda: defaultdict(str))
    # The desks that have yet to acknowledge an emergency.
    unheard: set[tuple[str, str]] = field(default_factory=set)
    # NP04: each workgroup's stage by its officer, the traffic inside, and the movement in hand.
    groups: dict[str, str] = field(default_factory=dict)
    inside: set[str] = field(default_factory=set)
    moving: str = ""
    stages: list[str] = field(default_factory=list)
    is_given_up: bool = False
    # Traffic that it cleared or set moving, and that its holder has yet to report past or stopped.
    awaited: set[str] = field(default_factory=set)
    is_in_emergency: bool = False
    # Clamps that have come off so that points could be moved.
    unclamped: set[str] = field(default_factory=set)
    # Whether a second panel has yet to answer for its own blocking.
    awaits_a_panel: bool = False

    @property
    def sheet(self) -> ProcedureSheet:
        return sheet_for(self.procedure)

    @property
    def is_booking(self) -> bool:
        return self.sheet.is_booking

    @property
    def holds_track(self) -> bool:
        return self.is_booking and self.state not in ("requested", *ENDED)

    @property
    def lift(self) -> str:
        return self.reached[LIFT]

    @property
    def desks(self) -> set[tuple[str, str]]:
        return {("panel", name) for name in self.panels} | {("area", name) for name in self.areas}

    def may_share_with(self, other: "Job") -> bool:
        """GEN.11: two authorities can hold the same track only if one of them is a TOA."""
        return self.sheet.is_occupancy or other.sheet.is_occupancy

    def read_plan(self, answer: dict[str, Any]) -> None:
        for name in ("panels", "areas", "panel", "area"):
            setattr(self, name, answer[name])
        self.awaits_a_panel = "blocking_asked" in answer["progress"]
        self.starts = datetime.fromisoformat(answer["starts"])
        self.ends = datetime.fromisoformat(answer["ends"] or answer["starts"])
        if plan := answer["plan"]:
            listed = [p for one in plan["approaches"] for p in one["placements"]]
            listed += plan["other_placements"]
            self.held, self.placements = stretches_in(plan["held"]), [p["id"] for p in listed]
            self.signals = {
                (p["track"], p["signal"])
                for p in listed
                if (p["item"], p["signal_type"]) == ("signal_at_stop", "controlled")
            }


@dataclass
class World:
    roles: dict[str, str]
    # Each desk's holder, by its kind and name.
    desks: dict[tuple[str, str], str]
    jobs: dict[str, Job] = field(default_factory=dict)

    def pair_of(self, job: Job) -> list[Job]:
        """The live authorities that this job replaces, or that replace it."""
        return [
            other
            for other in self.jobs.values()
            if other.state not in ENDED
            and (other.number == job.replaces or other.replaces == job.number)
        ]

    def sharing(self, job: Job) -> list[Job]:
        return [
            other
            for other in self.jobs.values()
            if other is not job
            and other.holds_track
            and job.replaces != other.number
            and other.replaces != job.number
            and meet(job.held, other.held)
        ]

    def cleared_by(self, job: Job) -> set[str]:
        """The traffic that this job's holder has cleared to move under other authorities."""
        return {other.cleared_for for other in self.jobs.values() if job.number in other.cleared}

    def may_rely_on(self, job: Job) -> list[Job]:
        """GEN.31: the jobs that may share a barrier with this one, though their held track does
        not meet. The model knows no layout, so this is any in its control areas, where
        one of the two is a TOA or a report, whose signals may be far outside its held track."""
        sharing = self.sharing(job)
        return [
            other
            for other in self.jobs.values()
            if other is not job
            and other.holds_track
            and other not in sharing
            and (job.sheet.is_report or job.sheet.is_occupancy or other.sheet.is_occupancy)
            and {*job.areas} & {*other.areas}
        ]

    def is_crowded(self, job: Job) -> bool:
        """Whether another authority holds track within a kilometre of its own."""
        near = [(track, start - 1, end + 1) for track, start, end in job.held]
        others = (one for one in self.jobs.values() if one is not job and one.holds_track)
        return any(meet(near, one.held) for one in others)

    @property
    def reports(self) -> list[Job]:
        return [one for one in self.jobs.values() if one.sheet.is_report and one.state not in ENDED]

    def parts_of(self, who: str, job: Job) -> set[str]:
        """GEN.1: the parties and the role that this person has on this job."""
        panels = {self.desks["panel", name] for name in job.panels}
        areas = {self.desks["area", name] for name in job.areas}
        issuers = {self.desks.get(("panel", job.panel), "")}
        if job.sheet.has_merged_desks:
            panels = areas = panels | areas
            issuers.add(self.desks["area", job.area])
        people = {
            "holder": {job.holder},
            "relief": {job.relief},
            "sharer": {other.holder for other in self.sharing(job) + self.may_rely_on(job)},
            "workgroup": set(job.groups),
            "another": {who} - {job.holder} if self.roles[who] == "officer" else set(),
            "desk": {self.desks[one] for one in job.desks},
            "issuer": issuers,
            "panel": panels,
            "controller": panels if job.sheet.panel_is_controller else areas,
        }
        return {part for part, names in people.items() if who in names} | (
            {self.roles[who]} - people.keys()
        )

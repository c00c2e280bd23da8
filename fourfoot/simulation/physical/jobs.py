"""What the people on one authority know of it, which is what their screens have shown them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fourfoot.simulation.physical.ground import Barrier, Ground, Spot, Stretch, Train

IN_FORCE = ("issued", "working", "transit")
# The owner of a vehicle that has run away, which is the danger behind an emergency.
NOBODY = "nobody"
_STOPS = ("signal_at_stop", "stop_sign", "worksite_marker", "inner_handsignaller")


def metres(km: str) -> int:
    return round(float(km) * 1000)


def way_of(direction: str) -> int:
    return 1 if direction == "increasing" else -1


def _stretches(listed: list[dict[str, str]]) -> list[Stretch]:
    return [Stretch(one["track"], metres(one["from_km"]), metres(one["to_km"])) for one in listed]


@dataclass(eq=False)
class Job:
    number: str
    procedure: str
    plan: dict[str, Any]
    state: str = ""
    holder: str = ""
    progress: dict[str, Any] = field(default_factory=dict)
    replaces: "Job | None" = None
    # What the authority that it replaced had out, by placement id, until that is taken up.
    inherited: set[str] = field(default_factory=set)
    # Where there are people whose own screens say that work may go on.
    people: list[Stretch] = field(default_factory=list)
    has_been_issued: bool = False
    has_coverage: bool = True
    # It grows with time and with each refusal, until they look for a way to finish.
    weariness: int = 0

    @cached_property
    def placements(self) -> dict[str, dict[str, Any]]:
        listed = [p for approach in self.plan["approaches"] for p in approach["placements"]]
        return {p["id"]: p for p in listed + self.plan["other_placements"]}

    @cached_property
    def barriers(self) -> dict[str, Barrier]:
        """By placement id. An outer Handsignaller away from a signal only warns."""
        return {
            id_: Barrier(p["item"], Spot(p["track"], metres(p["km"]), way_of(p["facing"])))
            for id_, p in self.placements.items()
            if p["item"] in _STOPS or (p["item"] == "outer_handsignaller" and p["signal"])
        }

    @cached_property
    def clips(self) -> dict[str, str]:
        return {p["points"]: p["lie"] for p in self.placements.values() if "lie" in p}

    @cached_property
    def held(self) -> list[Stretch]:
        return _stretches(self.plan["held"])

    @cached_property
    def worksites(self) -> list[Stretch]:
        return _stretches(self.plan["worksites"]) or self.held

    @property
    def guarded(self) -> list[Stretch]:
        """The track that traffic is to be kept off."""
        return self.held if self.procedure == "npr701" else self.worksites

    @property
    def traffic(self) -> str:
        """The number of the traffic that the authority is dealing with, if any."""
        for name in ("transit", "movement", "clearance", "advice"):
            if name in self.progress:
                return str(self.progress[name]["traffic"])
        return ""


@dataclass
class World:
    ground: Ground
    jobs: dict[str, Job] = field(default_factory=dict)

    def is_approaching(self, train: Train, job: Job) -> bool:
        """Whether it is already inside the job's protection, as that will be once it is out."""
        outermost = (one for one in job.barriers.values() if one.kind != "worksite_marker")
        return self.ground.may_reach(train, job.guarded, outermost, job.clips)

    def is_quiet(self, job: Job) -> bool:
        return not any(self.is_approaching(train, job) for train in self.ground.trains.values())

    def waiting_at(self, barriers: Iterable[Barrier]) -> list[Train]:
        spots = {one.spot for one in self.ground.barriers.intersection(barriers)}
        trains = self.ground.trains.values()
        return [
            one for one in trains if one.front in spots and not (one.owner or one.stopping_point)
        ]

    def vehicles_of(self, number: str) -> list[Train]:
        return [one for one in self.ground.trains.values() if one.owner == number]

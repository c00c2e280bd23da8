"""Trains run, whatever the authorities say. This is where a run is found to have failed."""

from collections import Counter
from collections.abc import Mapping
from random import Random
from typing import Protocol

from fourfoot.simulation.physical.ground import Spot, Train
from fourfoot.simulation.physical.jobs import IN_FORCE, NOBODY, World
from fourfoot.simulation.physical.layout import EDGES

MOST_TRAINS = 10
# How far a train may run in one turn.
AT_SPEED_M, AT_CAUTION_M = 1500, 200


class RailwayError(Exception):
    """A train has reached someone, or the railway cannot be brought back to normal."""


class Log(Protocol):
    # The authority whose steps are to be printed.
    number: str


class Running:
    def __init__(self, world: World, rng: Random) -> None:
        self.world, self.ground, self.rng = world, world.ground, rng
        self.tally: Counter[str] = Counter()
        # How many times a train has moved.
        self.runs = 0

    def tick(self, log: Log) -> None:
        self._bring_a_train_on()
        for train in list(self.ground.trains.values()):
            if train.owner == NOBODY and self.rng.random() > 0.03:
                continue
            is_cautious = train.leave or train.stopping_point
            most_m = AT_CAUTION_M if is_cautious else AT_SPEED_M
            swept = self.ground.run(train, self.rng.randrange(1, most_m), self.rng)
            self.runs += bool(swept)
            for job in self.world.jobs.values() if swept else ():
                if any(one.meets(job.people) for one in swept):
                    log.number = job.number
                    where = f"{train.front.track} {train.front.m} m"
                    raise RailwayError(
                        f"{train.number} reached the people of {job.number}, by {where}."
                    )
            if not swept:
                self._maybe_take_away(train)
        self.tally["turns with people on the track"] += any(
            j.people for j in self.world.jobs.values()
        )

    def _is_outside(self, train: Train) -> bool:
        return not any(self.world.is_approaching(train, job) for job in self.world.jobs.values())

    def _bring_a_train_on(self) -> None:
        """From the edge of the map, or from a siding that is outside everyone's protection."""
        rng, trains = self.rng, self.ground.trains
        sites = [site for job in self.world.jobs.values() for site in job.worksites]
        if not sites or len(trains) >= MOST_TRAINS or rng.random() > 0.35:
            return
        train = Train(f"T{self.tally['trains']}", rng.choice(EDGES), rng.randrange(40, 700))
        train.bound_for = [site := rng.choice(sites)]
        if is_from_a_siding := rng.random() < 0.4:
            track = self.ground.tracks[site.track]
            way = rng.choice(track.ways)
            m = site.low - way * rng.randrange(600, 4000)
            train.front = Spot(site.track, min(max(m, track.low + 1), track.high - 1), way)
        if self.ground.may_reach(train, sites) and (
            not is_from_a_siding or self._is_outside(train)
        ):
            trains[train.number] = train
            self.tally["trains"] += 1

    def _maybe_take_away(self, train: Train) -> None:
        """A runaway has stopped, help has coupled up, or a waiting train is sent another way."""
        reports = {job.number for job in self.world.jobs.values() if job.procedure == "npr720"}
        is_done = train.is_standing and (train.owner == NOBODY or reports & train.leave.keys())
        is_named = any(job.traffic == train.number for job in self.world.jobs.values())
        is_idle = not (train.owner or train.stopping_point or is_named)
        if is_done or (is_idle and self.rng.random() < 0.04 and self._is_outside(train)):
            self.ground.trains.pop(train.number, None)

    def carry_over(self, states: Mapping[str, str]) -> None:
        """Follow each authority to its new state, and find any vehicle that it has left behind."""
        jobs = self.world.jobs
        for job in (one for one in jobs.values() if states.get(one.number) in IN_FORCE):
            old = job.replaces
            if old and not job.has_been_issued and states.get(old.number) != old.state:
                job.inherited = set(old.progress["placed"])
                for vehicle in self.world.vehicles_of(old.number):
                    if all(one.meets(job.held) for one in vehicle.body):
                        vehicle.owner = job.number
            job.has_been_issued = job.has_been_issued or states[job.number] == "issued"
        for job in jobs.values():
            state = states.get(job.number)
            for vehicle in [] if state in IN_FORCE else self.world.vehicles_of(job.number):
                if job.has_been_issued:
                    raise RailwayError(f"{job.number} has left {vehicle.number} on the open line.")
                if state is None:
                    # It never went on, since the authority was never issued.
                    del self.ground.trains[vehicle.number]

    def require_normal(self) -> None:
        ground = self.ground
        vehicles = [one.number for one in ground.trains.values() if one.owner not in ("", NOBODY)]
        if left := [*ground.barriers, *ground.clips, *vehicles]:
            raise RailwayError(f"Every authority has ended, and nobody was told to remove: {left}.")
        ground.trains.clear()

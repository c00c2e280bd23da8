"""People at work among real trains. They know the product only by their screens and its answers."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from random import Random
from typing import Any, cast

from authorities.commands.network_import import import_network
from authorities.commands.steps import request_authority, take_step
from authorities.models import Authority
from authorities.presenters.alerts import alarms_of
from authorities.presenters.verdicts import headline_of
from authorities.procedures.shared.transits import cards_of
from authorities.queries.neighbours import affected_by
from authorities.rules.spare_codes import spare_codes_of
from authorities.tasks import sweep
from authorities.views.rows import listed
from authorities.workflow.actions import Action, offers_to
from authorities.workflow.idempotency import Reply
from authorities.workflow.parties import Party
from fourfoot.simulation import setting
from fourfoot.simulation.physical import deeds, layout
from fourfoot.simulation.physical.ground import Ground, Stretch
from fourfoot.simulation.physical.jobs import Job, World, metres
from fourfoot.simulation.physical.running import RailwayError, Running
from fourfoot.simulation.physical.truth import Scene, first_untrue
from fourfoot.simulation.physical.words import of_the_traffic
from fourfoot.simulation.referee import Referee
from fourfoot.simulation.shift import hand_a_desk_over
from fourfoot.simulation.speech import words_for
from network.assets import Asset
from network.models import Network
from network.sheet import read_sheet

MOST_LIVE, TURNS_A_ROUND, TURNS_TO_FINISH, QUIET_TURNS, WEARY = 4, 500, 4000, 2000, 110
_PROCEDURES = (
    "npr701",
    "npr701",
    "npr701",
    "npr702",
    "npr702",
    "anpr702",
    "np04",
    "np04",
    "npr720",
)
# The chance, at each look, that someone takes a step that is offered to them and is not due.
_CHANCES = {
    **dict.fromkeys(("begin_transit", "report_clear", "release_lock", "end_emergency"), 0.5),
    **dict.fromkeys(("authorise_movement", "request_clearance", "move_inside"), 0.2),
    **dict.fromkeys(("announce_traffic", "announce_following", "report_movement_ended"), 0.15),
    **dict.fromkeys(("call_to_sign", "authorise_points", "sign_on", "report_outside"), 0.06),
    **dict.fromkeys(("suspend", "withdraw_transit", "withdraw_clearance", "clear"), 0.03),
    **dict.fromkeys(("join_workgroup", "leave_workgroup", "sign_off", "hand_back"), 0.02),
    **dict.fromkeys(("request_lift", "request_suspension", "hand_over", "withdraw_lift"), 0.01),
    **dict.fromkeys(("raise_emergency", "report_not_in_place", "cancel", "decline"), 0.003),
}
_WAYS_OUT = (
    *("hand_back", "cancel", "decline", "clear", "call_to_sign", "report_outside", "sign_off"),
    *("leave_workgroup", "withdraw_announcement", "report_movement_ended"),
)


def _assets(border_m: int) -> list[Asset]:
    return read_sheet(layout.sheet(border_m).encode()).assets


class Shift:
    def __init__(self, name: str, clock: setting.Clock, seed: int) -> None:
        self.rng, self.clock = Random(seed), clock
        self.border_m = self.rng.choice(layout.BORDERS_M)
        self.network, self.staff = setting.staffed(name, _assets(self.border_m))
        self.referee = Referee(self.network, self.staff, clock, self.rng)
        self.world = World(Ground(layout.TRACKS, layout.POINTS))
        self.running = Running(self.world, self.rng)
        # What people ask for, and which of the busy places they crowd.
        self.procedures: tuple[str, ...] = _PROCEDURES
        self.places = list(range(len(layout.BUSY_PLACES)))
        self._screens: dict[str, Authority] = {}
        self._codes: dict[tuple[str, str, int], str] = {}
        self._untrue: dict[str, str] = {}
        self._is_finishing = False

    @property
    def steps(self) -> int:
        return self.referee.steps + self.running.runs

    @property
    def tally(self) -> Counter[str]:
        return self.referee.tally + self.running.tally

    def run(self, steps: int) -> None:
        """Work in rounds. Each crowds one place, and ends with the railway back to normal."""
        while self.steps < steps:
            place, way = self.rng.choice(self.places), self.rng.choice((1, -1))
            self._is_finishing = False
            # A round has its own few procedures and its own habits, so that rare meetings happen.
            self._procedures = self.rng.choices(self.procedures, k=3)
            self._keenness = {name: self.rng.choice((0.3, 1, 1, 4)) for name in _CHANCES}
            self._clipped = self.rng.choice((0.2, 0.9))
            for _ in range(TURNS_A_ROUND):
                if len(self.world.jobs) < MOST_LIVE and self.rng.random() < 0.2:
                    self._ask(layout.a_stretch(place, way, self.rng))
                self._take_a_turn()
            self._finish()

    def _finish(self) -> None:
        self._is_finishing = True
        for turn in range(TURNS_TO_FINISH + QUIET_TURNS):
            if turn == TURNS_TO_FINISH:
                # Each emergency sets a vehicle loose, and a steady run of them would never clear.
                self._keenness["raise_emergency"] = 0
            if not self.world.jobs:
                self.running.require_normal()
                self.referee.tally["rounds"] += 1
                return sweep()
            self._take_a_turn()
        self.referee.number = next(iter(self.world.jobs))
        stuck = [f"{n} is {j.state}. {self._untrue.get(n, '')}" for n, j in self.world.jobs.items()]
        raise RailwayError(f"Nobody can go on without lying. {' '.join(stuck)}")

    def _take_a_turn(self) -> None:
        rng, luck = self.rng, self.rng.random()
        self.clock.now += timedelta(seconds=rng.expovariate(1 / 8))
        if luck < 0.003:
            hand_a_desk_over(self.referee)
            self._look()
        elif luck < 0.005:
            self.border_m = rng.choice(layout.BORDERS_M)
            network = self.network
            import_network(
                network.name, _assets(self.border_m), network.procedures, network.timezone
            )
            self.referee.tally["new versions"] += 1
            self._look()
        elif self.world.jobs:
            self._work_on(rng.choice(list(self.world.jobs.values())))
        if any(
            job.people and self.clock.now >= self._screens[n].ends
            for n, job in self.world.jobs.items()
        ):
            self._look()
        self.running.tick(self.referee)

    def _named(self, kind: str) -> list[str]:
        return [name for name, own in self.staff.roles.items() if own == kind]

    def _look(self) -> None:
        """Everyone reads their screen, and is on the track exactly if it is green."""
        network, jobs = Network.objects.get(pk=self.network.pk), self.world.jobs
        self._screens = {one.number: one for one in listed(network, lambda one: not one.is_notice)}
        for number, seen in self._screens.items():
            plan = cast(dict[str, Any], seen.plan)
            if number not in jobs or jobs[number].plan != plan:
                old = jobs.get(seen.details.get("replaces") or "")
                jobs[number] = Job(number, seen.procedure, plan, replaces=old)
                jobs[number].has_coverage = self.rng.random() < 0.85
        self.running.carry_over({number: one.state for number, one in self._screens.items()})
        for number, job in list(jobs.items()):
            shown = self._screens.get(number)
            cards = cards_of(shown) if shown and self._has_traffic(shown) else []
            if shown:
                job.state, job.holder = shown.state, shown.holder.username
                job.progress, job.people = dict(shown.progress), list(self._people(job, shown))
            else:
                deeds.forget_leave(self.world, jobs.pop(number))
                self.referee.told.pop(number, None)
            deeds.follow_cards(
                self.world, job, {c.placement["id"]: " ".join(c.steps) for c in cards}
            )

    def _has_traffic(self, seen: Authority) -> bool:
        return "transit" in seen.progress or "open_movements" in seen.progress

    def _people(self, job: Job, seen: Authority) -> Iterator[Stretch]:
        if not seen.holds_track:
            return
        alarms, users = alarms_of(seen), self.referee.users

        def at(one: Any) -> Stretch:
            return Stretch(one["track"], metres(one["km"]), metres(one["km"]))

        if headline_of(seen, seen.holder, alarms).may_work:
            yield from job.worksites
        for worker in seen.progress["workers"]:
            if headline_of(seen, None, alarms, worker).may_work:
                yield at(worker)
        for group in seen.progress.get("workgroups", []):
            if headline_of(seen, users[group["officer"]], alarms).may_work:
                yield from [at(group)] if group["km"] else job.worksites

    def _ask(self, site: Stretch) -> None:
        rng, now, procedure = self.rng, self.clock.now, self.rng.choice(self._procedures)
        who, said = rng.choice(self._named("officer")), {"network": self.network.name}
        working = [job for job in self.world.jobs.values() if job.state == "working"]
        more: dict[str, Any] = {"contact": "Channel 1"}
        if working and rng.random() < 0.2:
            old = rng.choice(working)
            who, procedure, more["replaces"] = old.holder, old.procedure, old.number
            site = rng.choice((site, old.worksites[0]._replace(high=old.worksites[0].high + 50)))
        if procedure == "npr720":
            report = {"cause": "disabled", "traffic": f"F{self.steps}", "length_m": 200}
            where = {"procedure": procedure, "worksites": [layout.as_asked(site)]}
            self._request(self._named("crew")[0], said | report | where)
            return
        times = {"starts": now, "ends": now + timedelta(minutes=rng.choice((50, 240, 240)))}
        body: dict[str, Any] = said | {name: at.isoformat() for name, at in times.items()}
        body |= layout.work_at(site, procedure, rng, self._clipped) | {"work": "Welding"}
        if procedure == "np04":
            notice = self._request(who, body, is_notice=True)
            if notice.is_refusal:
                return
            more["notice"] = self._approve(notice.body["number"])
        reply = self._request(who, body | more)
        if reply.body.get("rule") == "GEN.P8":
            codes = re.findall(r"(\w+): ", reply.body["detail"])
            self._request(who, body | more | {"accepted_warnings": codes})

    def _approve(self, number: str) -> str:
        user = self.referee.users[self._named("safeworking")[0]]
        notice = Authority.objects.with_related().get(number=number)
        offer = next(one for one in offers_to(user, notice) if one.step.name == "approve")
        said = words_for(offer, self.rng, [])
        approving = partial(take_step, number, "approve")
        self.referee.send(user.username, f"{number} approve", said, approving, notice.version)
        return number

    def _request(self, who: str, said: dict[str, Any], *, is_notice: bool = False) -> Reply:
        self.referee.number = ""
        asking = partial(request_authority, is_notice=is_notice)
        reply = self.referee.send(who, "request", said, asking)
        asked = self.referee.told.pop("")
        if not (reply.is_refusal or is_notice):
            self.referee.told[reply.body["number"]] = [f"{asked[-1]} as {reply.body['number']}"]
            self._look()
        return reply

    def _people_on(self, job: Job, seen: Authority) -> list[str]:
        progress, desks = job.progress, self.staff.desks
        names = [desks["panel", name] for name in seen.panels]
        names += [desks["area", name] for name in seen.areas]
        names += [one["officer"] for one in progress.get("workgroups", [])]
        names += [progress["handover"]["to"]] if "handover" in progress else []
        if job.state in ("requested", "assisting") or "clearance" in progress:
            names += [other.holder.username for other in affected_by(seen)]
        if job.state == "advised" and seen.is_report:
            names += self._named("crew")
        if seen.blocks_the_track and job.state == "working":
            names.append(self.rng.choice(self._named("officer")))
        names = list(dict.fromkeys([job.holder, *names]))
        return self.rng.sample(names, len(names))

    def _wants_to(self, job: Job, offer: Action) -> bool:
        name = offer.step.name
        if offer.obstacle or (job.procedure == "npr720" and name in ("place", "raise_emergency")):
            return False
        is_weary = self._is_finishing or job.weariness > WEARY
        chance = (
            0.3
            if is_weary and name in _WAYS_OUT
            else _CHANCES.get(name, 0) * self._keenness.get(name, 0)
        )
        return self.rng.random() < (0.8 if offer.is_due else chance)

    def _work_on(self, job: Job) -> None:
        seen, self.referee.number = self._screens[job.number], job.number
        job.weariness += 1
        for who in self._people_on(job, seen):
            offers = [o for o in offers_to(self.referee.users[who], seen) if self._wants_to(job, o)]
            for offer in self.rng.sample(offers, len(offers)):
                if scene := self._honestly(job, offer):
                    return self._take(scene, offer)
        return None

    def _honestly(self, job: Job, offer: Action) -> Scene | None:
        """The step as it can truthfully be taken now, if it can."""
        name, rng = offer.step.name, self.rng
        more = of_the_traffic(Scene(self.world, job, name, offer.values, {}), rng)
        if more is None:
            return None
        checks = {check.id: check.text for check in offer.checks}
        said = words_for(offer, rng, self._named("officer")) | more
        said = {field: value for field, value in said.items() if value is not None}
        scene = Scene(self.world, job, name, said, checks)
        if lie := first_untrue(scene, self._signals_worked_by(offer.user.username)):
            self._untrue[job.number] = f"This is not true, at {name}: {lie}"
            return None
        return scene

    def _signals_worked_by(self, who: str) -> list[str]:
        # Under ANPR 702 a control area's holder works its panel too.
        panels = {
            name.split()[0] for (_, name), holder in self.staff.desks.items() if holder == who
        }
        return [
            name
            for name, (spot, _) in layout.SIGNALS.items()
            if layout.panel_at(spot.m, self.border_m) in panels
        ]

    def _take(self, scene: Scene, offer: Action) -> None:
        job, seen, user = scene.job, offer.authority, offer.user
        who, said = user.username, scene.said
        is_own = Party.HOLDER in offer.step.parties and who == job.holder
        if is_own and not job.has_coverage and seen.is_booking:
            # They have never seen the release code, so they read out a spare one.
            known = (who, job.number, job.progress["code_serial"])
            if offer.step.gives_up_protection:
                said = said | {"release_code": self._codes.get(known) or spare_codes_of(user)[0]}
            who, said = self.staff.desks["panel", seen.panel], said | {"relayed_for": who}
        taking = partial(take_step, job.number, scene.step)
        reply = self.referee.send(who, f"{job.number} {scene.step}", said, taking, seen.version)
        if reply.is_refusal:
            job.weariness += 40 if scene.step == "confirm" else 3
            return
        if "release_code" in said:
            self._codes[user.username, job.number, job.progress["code_serial"]] = said[
                "release_code"
            ]
        self.referee.accepted[f"{job.procedure} {scene.step}"] += 1
        deeds.act(scene)
        self._look()

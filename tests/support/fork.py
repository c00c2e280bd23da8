"""A fictional main line with a branch, laid either way round, on which every procedure is worked.

Places are given in kilometres along the way that traffic runs, so one test serves both directions.
"""

from datetime import timedelta

from django.utils import timezone

from people.roles import Role
from tests.support import ore_line, valley
from tests.support.line import AnprJob, Job, Line, accepted
from tests.support.pages import signed_in
from tests.support.reports import Report
from tests.support.valley import Toa, Worked

TWAS = ("npr702", "anpr702", "np04")
GREEN = "work may go on"
SIGNALS = {"S5": 5, "S10": 10, "S12": 12, "S30": 30, "S40": 40, "S50": 50}


class Twa(Worked):
    usual = valley.USUAL | Job.usual


class AnprTwa(AnprJob, Worked):
    usual = valley.USUAL | AnprJob.usual


class Np04Twa(ore_line.Twa, Worked):
    def __init__(self, line, number):
        super().__init__(line, number)
        self.usual = {
            name: ("signaller" if who == "controller" else who, said)
            for name, (who, said) in self.usual.items()
        }


class Fork(Line):
    procedures = ["npr701", *TWAS]
    staff = {
        **dict.fromkeys(("officer", "relief", "ganger"), (Role.PROTECTION_OFFICER, None)),
        "signaller": (Role.SIGNALLER, "Fork"),
        "controller": (Role.NETWORK_CONTROLLER, "Fork"),
        "safeworking": (Role.SAFEWORKING, None),
        **dict.fromkeys(("crew", "other_crew"), (Role.CREW, None)),
        "auditor": (Role.AUDITOR, None),
    }

    def __init__(self, way="increasing"):
        self.way = way
        self.sheet = self.sheet_of(self.rows())
        super().__init__("Fork")

    def sheet_of(self, rows):
        heading = "kind,name,track,km,to_km,direction,type,to_track,controlled_by"
        return "\n".join([heading, *rows]) + "\n"

    def rows(self):
        way, km = self.way, self.km
        return [
            f"track,Main,,0,100,{way},,",
            f"track,Branch,,{','.join(sorted((km(60), km(90)), key=float))},{way},,",
            f"points,P1,Main,{km(60)},{km(60)},{way},,Branch",
            f"signal,B70,Branch,{km(70)},,{way},controlled,",
            f"signal,S70,Main,{km(70)},,{way},controlled,",
            *(f"signal,{name},Main,{km(at)},,{way},controlled," for name, at in SIGNALS.items()),
        ]

    def km(self, along):
        return f"{along if self.way == 'increasing' else 100 - along:.3f}"

    def staffed(self):
        return super().staffed().add_all([("signaller", Role.RAIL_CONTROLLER, "Fork")])

    def spans(self, start, end, track="Main"):
        return valley.stretch(track, *sorted((self.km(start), self.km(end)), key=float))

    def wording(self, **said):
        now = timezone.now()
        times = {"starts": now.isoformat(), "ends": (now + timedelta(hours=3)).isoformat()}
        return {"network": self.name, "work": "Welding", "contact": "Channel 4", **times, **said}

    def _booked(self, kind, who, **said):
        job = kind(self, self.requested(who=who, **said))
        passing = {"traffic": "4M23", "direction": self.way}
        job.usual = Job.usual | job.usual
        job.usual |= {
            "begin_transit": ("officer", {**passing, "movement": "caution"}),
            "authorise_movement": ("officer", passing),
            "end_movement": ("officer", {"traffic": "4M23"}),
            "request_clearance": ("officer", {"traffic": "4M23"}),
            "clear_movement": ("relief", {"traffic": "4M23"}),
        }
        return job.held_by(who)

    def toa(self, limits, site, who="officer", track="Main", **more):
        where = {"limits": self.spans(*limits, track), "worksites": self.spans(*site, track)}
        return self._booked(Toa, who, procedure="npr701", **where, **more)

    def twa(self, procedure="npr702", site=(10.7, 10.9), who="officer", track="Main", **more):
        start = site[0]
        before = max((n for n, at in SIGNALS.items() if at < start), key=SIGNALS.get)
        after = next(
            (n for n, at in SIGNALS.items() if at > start), f"{track[0]}70".replace("M", "S")
        )
        said = {"procedure": procedure, "worksites": self.spans(*site, track), **more}
        if procedure == "npr702":
            return self._booked(Twa, who, between=[before, after], **said)
        if procedure == "anpr702":
            return self._booked(AnprTwa, who, location="On site", **said)
        draft = self.wording(**said, ends=(timezone.now() + timedelta(hours=8)).isoformat())
        del draft["contact"]
        notice = ore_line.Notice(self, accepted(self.post(who, "notices/", draft))["number"])
        landmark = "P1" if start > 60 else before
        notice = notice.take("approve").number
        return self._booked(Np04Twa, who, notice=notice, landmark=landmark, **said)

    def report(self, start, end, traffic="7K40"):
        said = {"network": self.name, "procedure": "npr720", "cause": "disabled", "length_m": 200}
        said |= {"traffic": traffic, "worksites": self.spans(start, end)}
        report = Report(self, accepted(self.post("crew", "authorities/", said))["number"])
        report.usual = report.usual | {
            "advise_assistance": (
                "signaller",
                {"assisting_traffic": "0L01", "direction": self.way},
            ),
            "acknowledge_advice": ("other_crew", {"length_m": 200, "km": self.km(start)}),
            "clear_movement": ("officer", {"traffic": "0L01"}),
        }
        return report

    def sign_on(self, job, along, worker="Welders", track="Main"):
        return job.take("sign_on", worker=worker, track=track, km=self.km(along))


class SplitFork(Fork):
    """A second panel, in a second area, begins at 10.8 km along the line."""

    staff = Fork.staff | {
        "east_signaller": (Role.SIGNALLER, "East"),
        "outer_controller": (Role.NETWORK_CONTROLLER, "Outer"),
    }

    def rows(self, border=10.8):
        def panel(name, area, track, *ends):
            return (
                f"panel,{name},{track},{','.join(sorted(map(self.km, ends), key=float))},,,,{area}"
            )

        return [
            *super().rows(),
            panel("Fork", "Fork", "Main", 0, border),
            panel("East", "Outer", "Main", border, 100),
            panel("East", "Outer", "Branch", 60, 90),
        ]

    def staffed(self):
        return super().staffed().add_all([("east_signaller", Role.RAIL_CONTROLLER, "East")])


def is_green(job, who=None):
    """By the API and by the page, which must agree."""
    who = who or job.usual["start_work"][0]
    verdict = job.seen(who)["verdict"]
    page = signed_in(who).get(f"/authorities/{job.number}/").text
    assert (GREEN in page) == (GREEN in verdict["text"]) == verdict["may_work"]
    assert bool(verdict["reasons"]) != verdict["may_work"]
    return verdict["may_work"]


def reasons(job):
    return " ".join(job.seen(job.usual["start_work"][0])["verdict"]["reasons"])


def are_clear(job):
    return [worker["is_clear"] for worker in job.seen()["progress"]["workers"]]

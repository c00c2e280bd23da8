"""A line on which every procedure is worked."""

from datetime import timedelta

from django.utils import timezone

from people.roles import Role
from tests.support.line import accepted
from tests.support.racing import ready
from tests.support.reports import try_reporting
from tests.support.valley import Valley, Worked

TWAS, TOA, REPORT = ("npr702", "anpr702", "np04"), "npr701", "npr720"
PROCEDURES = (*TWAS, TOA, REPORT)


class Junction(Valley):
    procedures = list(PROCEDURES)

    def staffed(self):
        super().staffed().add("signaller", Role.RAIL_CONTROLLER, "West")
        self.add("safeworking", Role.SAFEWORKING)
        return self

    def notice(self, who):
        ends = (timezone.now() + timedelta(days=1)).isoformat()
        said = self.wording(procedure="np04", limits=None, contact=None, ends=ends)
        notice = Worked(self, accepted(self.post(who, "notices/", said))["number"])
        notice.route = "notices"
        notice.usual = {"approve": ("safeworking", {"short_notice_reason": "A broken rail"})}
        return notice.take("approve").number

    def booking(self, procedure, who):
        if procedure == TOA:
            return self.job(who=who)
        if procedure == "npr702":
            return self.twa(who=who)
        if procedure == "anpr702":
            return self.twa(who=who, procedure=procedure, between=None, location="Ford Road")
        said = {"between": None, "notice": self.notice(who), "landmark": "D10"}
        return self.twa(who=who, procedure=procedure, **said)

    def arrival(self, procedure, who):
        """The booking, if it is one, and the step that puts it on the track."""
        if procedure == REPORT:
            return None, lambda: try_reporting(self, traffic=f"7K40 {who}")
        booking = self.booking(procedure, who)
        return booking, lambda: confirming(booking)()


def confirming(booking):
    procedure = booking.seen()["procedure"]
    if procedure == "anpr702":
        checks = dict.fromkeys(booking.checks("confirm"), True)
        body, version = (
            {"running_information": "None due", "checks": checks},
            booking.seen()["version"],
        )
        return lambda: booking.send("confirm", body, If_Match=str(version))
    return ready(booking, "confirm", **{"landmark": "D10"} if procedure == "np04" else {})

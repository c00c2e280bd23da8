"""The states of an authority, and the groups of them that the rules speak of."""

from django.db.models import TextChoices


class State(TextChoices):
    REQUESTED = "requested", "Requested"
    CONFIRMED = "confirmed", "Confirmed"
    ACKNOWLEDGED = "acknowledged", "Acknowledged"
    AUTHORISED = "authorised", "Authorised"
    ADVISED = "advised", "Advised"
    BLOCKED = "blocked", "Blocked"
    PROTECTED = "protected", "Protected"
    ISSUED = "issued", "Issued"
    WORKING = "working", "Working"
    TRANSIT = "transit", "Traffic moving"
    SUSPENDED = "suspended", "Suspended"
    HANDED_BACK = "handed_back", "Handed back"
    FULFILLED = "fulfilled", "Fulfilled"
    DECLINED = "declined", "Declined"
    CANCELLED = "cancelled", "Cancelled"
    REPORTED = "reported", "Reported"
    ASSISTING = "assisting", "Assisting"
    DRAFTED = "drafted", "Drafted"
    APPROVED = "approved", "Approved"


AWAITING_ISSUE = (
    *(State.CONFIRMED, State.ACKNOWLEDGED, State.AUTHORISED),
    *(State.ADVISED, State.BLOCKED, State.PROTECTED),
)
IN_FORCE = (State.ISSUED, State.WORKING)
# ANPR 702 lets a train come while the protection is going out.
OPEN_TO_TRAFFIC = (State.CONFIRMED, State.PROTECTED, *IN_FORCE)
WITH_THE_HOLDER = (*IN_FORCE, State.SUSPENDED)
AT_REST = (State.REQUESTED, *AWAITING_ISSUE, *WITH_THE_HOLDER, State.HANDED_BACK)
OPEN_REPORT = (State.REPORTED, State.PROTECTED, State.ADVISED, State.ASSISTING)
LIVE = (*AT_REST, State.TRANSIT, State.REPORTED, State.ASSISTING)
ENDED = (State.FULFILLED, State.DECLINED, State.CANCELLED)
# GEN.10: from the confirmation to the end, suspended or not.
HOLDING_TRACK = (*AWAITING_ISSUE, *WITH_THE_HOLDER, State.TRANSIT, State.HANDED_BACK)
# What every booking may reach from its issue on. Each procedure adds the states before that.
FROM_ISSUE = (*IN_FORCE, State.TRANSIT, State.HANDED_BACK, *ENDED)

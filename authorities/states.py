"""The states of an authority, and the groups of them that the rules speak of."""

from django.db.models import TextChoices


class State(TextChoices):
    REQUESTED = "requested", "Requested"
    CONFIRMED = "confirmed", "Confirmed"
    ACKNOWLEDGED = "acknowledged", "Acknowledged"
    AUTHORISED = "authorised", "Authorised"
    ISSUED = "issued", "Issued"
    WORKING = "working", "Working"
    TRANSIT = "transit", "Traffic passing"
    SUSPENDED = "suspended", "Suspended"
    HANDED_BACK = "handed_back", "Handed back"
    FULFILLED = "fulfilled", "Fulfilled"
    DECLINED = "declined", "Declined"
    CANCELLED = "cancelled", "Cancelled"


AWAITING_ISSUE = (State.CONFIRMED, State.ACKNOWLEDGED, State.AUTHORISED)
BEFORE_PLACING = (State.REQUESTED, *AWAITING_ISSUE)
IN_FORCE = (State.ISSUED, State.WORKING)
WITH_THE_HOLDER = (*IN_FORCE, State.SUSPENDED)
AT_REST = (*BEFORE_PLACING, *WITH_THE_HOLDER, State.HANDED_BACK)
LIVE = (*AT_REST, State.TRANSIT)
# GEN.10: from the confirmation to the end, suspended or not.
HOLDING_TRACK = tuple(state for state in LIVE if state is not State.REQUESTED)

"""The general steps that every authority has, whatever its procedure."""

from authorities.procedures.shared.alteration import Alteration
from authorities.procedures.shared.barriers import KeepingInPlace
from authorities.procedures.shared.emergency import Emergency
from authorities.procedures.shared.ending import Ending
from authorities.procedures.shared.handover import Handover
from authorities.procedures.shared.joint import Joint
from authorities.procedures.shared.late_entry import Late
from authorities.procedures.shared.lift_blocking import Lifting
from authorities.procedures.shared.open_movements import OpenMovements
from authorities.procedures.shared.other_panels import OtherPanels
from authorities.procedures.shared.replacement import Replacement
from authorities.procedures.shared.restrictions import Restrictions
from authorities.procedures.shared.workers import Workers
from authorities.procedures.shared.working import Working
from authorities.workflow.fields import Field, NameListField

WORK = Field("work", "Type of work", limit=1000)
CONTACT = Field("contact", "How the desk can reach you", hint="A phone number or radio channel.")
DESIGNATION = Field(
    "designation",
    "Your Safeworking designation",
    hint="Only if it says more than Protection Officer, such as your level.",
    required=False,
    limit=60,
)
BETWEEN = NameListField(
    "between",
    "The signals on each side of the worksite",
    hint="Two numbers, with a comma between. One may be a buffer stop's name. At a junction, add "
    "those of each leg.",
)


class Booking(
    Working,
    KeepingInPlace,
    Workers,
    Joint,
    OpenMovements,
    Lifting,
    OtherPanels,
    Handover,
    Replacement,
    Alteration,
    Ending,
    Restrictions,
    Emergency,
    Late,
):
    pass

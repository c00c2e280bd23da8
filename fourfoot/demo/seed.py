"""Fill the demonstration, by the same commands that people use."""

from importlib.resources import files

from django.db import transaction

from authorities.commands.network_import import import_network
from fourfoot.demo import cast
from fourfoot.demo.cast import CONTROLLER, OFFICER, RELIEF, SIGNALLER
from fourfoot.demo.script import Job
from network.models import Network
from network.sheet import read_sheet
from network.staffing import appoint
from people.models import User
from people.roles import Role

RUNNING = "A stopping service about every 15 minutes"


@transaction.atomic
def seed() -> None:
    if Network.objects.filter(name=cast.MERROWVALE.name).exists():
        return
    networks = {}
    for line in cast.LINES:
        sheet = read_sheet(files("fourfoot.demo").joinpath(line.sheet).read_bytes())
        networks[line] = import_network(
            line.name, sheet.assets, list(line.procedures), line.zone
        ).network
    # People with a named desk come first, because the others are given every desk still vacant.
    for part in sorted(cast.CAST, key=lambda part: part.desk is None):
        user = User(username=part.username, full_name=f"Demo {part}", is_demo=True)
        user.set_unusable_password()
        user.save()
        for line in cast.LINES if part.role in (Role.AUDITOR, Role.SUPERVISOR) else [part.line]:
            appoint(user, part.role, networks[line], part.desk)
    _suburban()
    _plains()
    _heavy_haul()


def _agreed(
    officer: cast.Part, work: str, where: tuple[str, str, str], between: list[str], last_km: str
) -> Job:
    job = Job(officer, "npr702", work, where, between=between)
    job.take(
        SIGNALLER,
        "confirm",
        last_traffic="2M10",
        last_traffic_km=last_km,
        running_information=RUNNING,
    )
    return job.take(officer, "acknowledge", last_traffic="2M10")


def _start(job: Job) -> Job:
    job.take(CONTROLLER, "authorise").take(SIGNALLER, "issue")
    return job.place_all().take(job.officer, "start_work")


def _suburban() -> None:
    job = _agreed(
        OFFICER, "Rail grinding", ("Up Main", "19.500", "19.700"), ["U18.6", "U20.5"], "17"
    )
    _start(job).take(OFFICER, "begin_transit", traffic="2M14", movement="caution")
    job.take(OFFICER, "end_transit", is_refused=True, traffic="2M41")
    job.take(OFFICER, "end_transit", traffic="2M14")
    job.take(OFFICER, "hand_back", restrictions="40 km/h until the rail is inspected")
    job.take(SIGNALLER, "fulfil").take(CONTROLLER, "note_fulfilment")
    _start(
        _agreed(RELIEF, "Tamping", ("Down Main", "18.900", "19.300"), ["D18.2", "D20.4"], "20.9")
    )
    _agreed(RELIEF, "Cable repair", ("Up Main", "13.200", "13.300"), ["U12.6", "U14.1"], "11")
    Job(RELIEF, "npr702", "Drain clearing", ("Up Main", "3.600", "3.750"), between=["U2.4", "U4.5"])
    limits = [{"track": "Quarry Branch", "from_km": "3.700", "to_km": "5.300"}]
    where = ("Quarry Branch", "4.400", "4.600")
    Job(RELIEF, "npr701", "Culvert renewal", where, limits=limits, landmark="Kiln Lane")


def _plains() -> None:
    officer, desk = cast.PLAINS_OFFICER, cast.PLAINS_DESK
    job = Job(
        officer,
        "anpr702",
        "Sleeper renewal",
        ("Main Line", "50.000", "50.300"),
        location="Mulga Road",
    )
    job.take(desk, "confirm", running_information="A grain train at about dusk").place_all()
    job.take(officer, "report_protected")


def _heavy_haul() -> None:
    officer, where = cast.ORE_OFFICER, ("Empty Main", "52.000", "52.500")
    notice = Job(officer, "notice", "Rail replacement", where)
    notice.take(cast.SAFEWORKING, "approve", short_notice_reason="A rail defect was found today")
    times = {name: notice.first[name] for name in ("starts", "ends")}
    Job(
        officer,
        "np04",
        "Rail replacement",
        where,
        notice=notice.number,
        landmark="Mesa Gate",
        **times,
    )

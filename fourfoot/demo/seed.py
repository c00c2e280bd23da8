"""Fill the demonstration, by the same commands that people use."""

from datetime import timedelta
from importlib.resources import files
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from authorities.commands import Reply, request_authority, take_step
from authorities.documents import authority_document
from authorities.importing import import_network
from authorities.lookups import find_authority
from authorities.orders import Order
from fourfoot.demo.cast import CAST, CONTROLLER, NETWORK, OFFICER, RELIEF, SIGNALLER, Part
from network.models import Network
from network.sheet import read_sheet
from network.staffing import appoint
from people.models import User


@transaction.atomic
def seed() -> None:
    if Network.objects.filter(name=NETWORK).exists():
        return
    sheet = read_sheet(files("fourfoot.demo").joinpath("merrowvale.csv").read_bytes())
    network = import_network(NETWORK, sheet.assets, ["npr702"], "Australia/Sydney").network
    for part in CAST:
        user = User(username=part.username, full_name=f"Demo {part}", is_demo=True)
        user.set_unusable_password()
        user.save()
        appoint(user, part.role, network)
    _finished_job()
    _Job(RELIEF, "Tamping", "Down Main", "18.900", "19.300", "D18.2", "D20.4").start("20.900")
    _Job(RELIEF, "Cable repair", "Up Main", "13.200", "13.300", "U12.6", "U14.1").agree("11.000")
    _Job(RELIEF, "Drain clearing", "Up Main", "3.600", "3.750", "U2.4", "U4.5")


def _finished_job() -> None:
    job = _Job(OFFICER, "Rail grinding", "Up Main", "19.500", "19.700", "U18.6", "U20.5")
    job.start("17.000")
    job.take(OFFICER, "begin_transit", traffic="2M14", movement="caution")
    job.take(OFFICER, "end_transit", traffic="2M41", is_refused=True)
    job.take(OFFICER, "end_transit", traffic="2M14")
    job.take(OFFICER, "hand_back", restrictions="40 km/h until the rail is inspected")
    job.take(SIGNALLER, "fulfil")
    job.take(CONTROLLER, "note_fulfilment")


def _order(part: Part, said: dict[str, Any], version: str | None = None) -> Order:
    user = User.objects.get(username=part.username)
    return Order(user, said, uuid4().hex, version, device="demonstration script")


def _expect(reply: Reply, is_refused: bool = False) -> dict[str, Any]:
    if reply.is_refusal != is_refused:
        raise RuntimeError(f"The demonstration did not go as scripted: {reply.body}")
    return reply.body


class _Job:
    def __init__(
        self, officer: Part, work: str, track: str, from_km: str, to_km: str, *between: str
    ) -> None:
        now = timezone.now().replace(second=0, microsecond=0)
        said = {
            "network": NETWORK,
            "procedure": "npr702",
            "worksites": [{"track": track, "from_km": from_km, "to_km": to_km}],
            "work": work,
            "contact": "Radio channel 7",
            "between": list(between),
            "starts": now.isoformat(),
            "ends": (now + timedelta(hours=8)).isoformat(),
        }
        self.officer = officer
        self.number = _expect(request_authority(_order(officer, said)))["number"]

    def take(self, part: Part, name: str, is_refused: bool = False, **fields: Any) -> None:
        user = User.objects.get(username=part.username)
        seen = authority_document(find_authority(user, self.number), user)
        action = next(action for action in seen["actions"] if action["name"] == name)
        checks = {check["id"]: True for check in action["checks"]}
        order = _order(
            part, {**action.get("values", {}), **fields, "checks": checks}, str(seen["version"])
        )
        _expect(take_step(self.number, name, order), is_refused)

    def agree(self, last_km: str) -> None:
        running = "A stopping service about every 15 minutes"
        last = {"last_traffic": "2M10", "last_traffic_km": last_km, "running_information": running}
        self.take(SIGNALLER, "confirm", False, **last)
        self.take(self.officer, "acknowledge", last_traffic="2M10")

    def start(self, last_km: str) -> None:
        self.agree(last_km)
        self.take(CONTROLLER, "authorise")
        self.take(SIGNALLER, "issue")
        user = User.objects.get(username=self.officer.username)
        for placement in find_authority(user, self.number).placements:
            held = {"automatic": "maintenance_representative", "key_switch": "key_switch"}
            self.take(
                self.officer,
                "place",
                seen=placement["signal"] or placement["km"],
                by="Demo Handsignaller",
                held_by=held.get(placement["signal_type"] or ""),
            )
        self.take(self.officer, "start_work")

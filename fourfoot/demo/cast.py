"""The demonstration's people. None of them is a real person."""

from dataclasses import dataclass

from people.roles import Role

NETWORK = "Merrowvale (fictional)"
WORKSITE_TO_TRY = "Down Main from 6.700 to 6.900 km, between signals D6.0 and D7.6"


@dataclass(frozen=True)
class Part:
    username: str
    role: Role
    does: str
    title: str = ""

    def __str__(self) -> str:
        return self.title or self.role.label


OFFICER = Part("demo-officer", Role.PROTECTION_OFFICER, "Asks for track, and protects the work.")
SIGNALLER = Part("demo-signaller", Role.SIGNALLER, "Confirms, issues and fulfils.")
CONTROLLER = Part("demo-controller", Role.NETWORK_CONTROLLER, "Authorises.")
RELIEF = Part("demo-relief", Role.PROTECTION_OFFICER, "Takes over at a handover.", "Relief officer")
AUDITOR = Part("demo-auditor", Role.AUDITOR, "Reads every step, and changes nothing.")
CAST = (OFFICER, SIGNALLER, CONTROLLER, AUDITOR, RELIEF)

"""The demonstration's railways and people. None of them is real."""

from dataclasses import dataclass

from people.roles import Role


@dataclass(frozen=True)
class Line:
    name: str
    sheet: str
    procedures: tuple[str, ...]
    zone: str
    about: str
    worksite: str


MERROWVALE = Line(
    "Merrowvale (fictional)",
    "merrowvale.csv",
    ("npr702", "npr701", "npr720"),
    "Australia/Sydney",
    "A suburban line with a junction, a tunnel and two panels: NPR 702, NPR 701 and NPR 720",
    "Down Main from 6.700 to 6.900 km, between signals D6.0 and D7.6",
)
DRYWATER = Line(
    "Drywater Plains (fictional)",
    "drywater.csv",
    ("anpr702", "npr720"),
    "Australia/Adelaide",
    "A single line with crossing loops and staff huts: ANPR 702",
    "Main Line from 21.700 to 21.900 km, near the landmark Saltbush Hut",
)
IRONBARK = Line(
    "Ironbark Ore (fictional)",
    "ironbark.csv",
    ("np04", "npr720"),
    "Australia/Perth",
    "A heavy-haul line with a yard and a long-warning stretch: NP04",
    "Loaded Main from 30.000 to 30.400 km, near the landmark Bore Road. A notice comes first",
)


@dataclass(frozen=True)
class Part:
    """One demonstration user: their account, line, role and desk."""

    username: str
    line: Line
    role: Role
    title: str
    does: str
    desk: str | None = None

    def __str__(self) -> str:
        return self.title


def _officer(name: str, line: Line, title: str, does: str) -> Part:
    return Part(f"demo-{name}", line, Role.PROTECTION_OFFICER, title, does)


OFFICER = _officer(
    "officer", MERROWVALE, "Protection Officer", "Asks for track, and protects the work."
)
SIGNALLER = Part(
    "demo-signaller",
    MERROWVALE,
    Role.SIGNALLER,
    "Signaller",
    "Confirms, issues and fulfils.",
    "Merrowvale Panel",
)
CONTROLLER = Part(
    "demo-controller",
    MERROWVALE,
    Role.NETWORK_CONTROLLER,
    "Network Controller",
    "Authorises.",
    "Harbour Control",
)
AUDITOR = Part(
    "demo-auditor", MERROWVALE, Role.AUDITOR, "Auditor", "Reads every step, and changes nothing."
)
RELIEF = _officer("relief", MERROWVALE, "Relief officer", "Takes over, or shares the track.")
CREW = Part("demo-crew", MERROWVALE, Role.CREW, "Train crew", "Reports disabled traffic.")
SUPERVISOR = Part(
    "demo-supervisor", MERROWVALE, Role.SUPERVISOR, "Supervisor", "Takes over what was abandoned."
)
PLAINS_OFFICER = _officer(
    "plains-officer", DRYWATER, "Plains officer", "Protects first, and is then issued the track."
)
PLAINS_DESK = Part(
    "demo-plains-control",
    DRYWATER,
    Role.NETWORK_CONTROLLER,
    "Network Control Officer",
    "Confirms and issues.",
)
ORE_OFFICER = _officer(
    "ore-officer", IRONBARK, "Ore line officer", "Drafts notices, and locks the Stop Signs on."
)
ORE_DESK = Part(
    "demo-ore-control", IRONBARK, Role.RAIL_CONTROLLER, "Rail Controller", "Does every desk step."
)
SAFEWORKING = Part(
    "demo-safeworking", IRONBARK, Role.SAFEWORKING, "Safeworking", "Approves operating notices."
)
CAST = (
    *(OFFICER, SIGNALLER, CONTROLLER, AUDITOR, RELIEF, CREW, SUPERVISOR),
    Part(
        "demo-east-signaller",
        MERROWVALE,
        Role.SIGNALLER,
        "Saltmarsh panel",
        "The next panel, past 21 km.",
        "Saltmarsh Panel",
    ),
    Part(
        "demo-east-controller",
        MERROWVALE,
        Role.NETWORK_CONTROLLER,
        "Coast control",
        "The next control area.",
        "Coast Control",
    ),
    Part("demo-night-signaller", MERROWVALE, Role.SIGNALLER, "Night shift", "Takes over a panel."),
    Part("demo-assisting-crew", MERROWVALE, Role.CREW, "Assisting crew", "Helps a train."),
    Part("demo-handsignaller", MERROWVALE, Role.HANDSIGNALLER, "Handsignaller", "Reads the cards."),
    Part(
        "demo-administrator", MERROWVALE, Role.ADMINISTRATOR, "Administrator", "Can take no step."
    ),
    *(PLAINS_OFFICER, PLAINS_DESK, ORE_OFFICER, ORE_DESK, SAFEWORKING),
    _officer("ore-workgroup", IRONBARK, "Second workgroup", "Joins with a lock of its own."),
    Part("demo-ore-crew", IRONBARK, Role.CREW, "Work train crew", "Enters and leaves the limits."),
)
LINES = (MERROWVALE, DRYWATER, IRONBARK)
WORKSITE_TO_TRY = {line.name: line.worksite for line in LINES}

"""The TWA, TOA, TA2, operating notice and written advice, and a Driver's worksite warning."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urljoin

from authorities.models import Authority
from authorities.presenters.alerts import alarms_of, opened_in
from authorities.presenters.entries import said_in_words, who_took
from authorities.presenters.verdicts import headline_of
from authorities.printing.layout import Paper
from authorities.printing.schematic import draw_schematic
from authorities.procedures.shared.alteration import changes_in_words
from authorities.procedures.shared.transits import cards_of
from authorities.rules.restrictions import restrictions_on
from authorities.states import ENDED, IN_FORCE, State
from authorities.times import on_the_clock
from protection.document import describe, placements_of
from protection.movements import Movement
from protection.schematic import draw_pages
from records.models import Entry, Outcome

# A step whose name has one of these words is signed in that section. The rest are in the first.
SECTIONS = {
    "Record of suspension and reinstatement": ("suspen", "reinstate"),
    "Certificate handover": ("hand_over", "handover", "take_over"),
    "Alterations and extensions": ("alter", "extension", "amend"),
    "Ending": ("hand_back", "fulfil", "cancel", "decline", "remove_blocking", "late_ending"),
}
SIGNED = {"Time": 20, "Step": 53, "Signed by": 27}


@dataclass(frozen=True)
class Printing:
    """Where and when a form is printed. `site` is the home page's URL, for the QR code."""

    site: str
    now: datetime

    def begin(self, paper: Paper, title: str, authority: Authority, strike: str = "") -> None:
        about = f"{authority.rulebook} on {authority.network}"
        url = urljoin(self.site, f"authorities/{authority.number}/record/")
        as_at = on_the_clock(self.now, authority.network.zone)
        paper.begin(title, authority.number, about, as_at, url, strike)


def write_form(
    paper: Paper, authority: Authority, entries: Sequence[Entry], printing: Printing
) -> None:
    """Write an authority's form.

    Each signed line is a record entry, so the form can never say more than the record does.
    """
    state = State(authority.state)
    title = authority.form_name or authority.title
    printing.begin(paper, title, authority, state.label.upper() if state in ENDED else "")
    paper.say(f"{state.label}: {authority.where}", is_bold=True, size=13)
    if authority.is_notice:
        paper.say("A notice is no authority to be on the track.", is_bold=True)
    elif authority.is_booking and authority.is_live and state not in (*IN_FORCE, State.TRANSIT):
        paper.say("It is not in force. This form is no authority to work.", is_bold=True)
    elif authority.holds_track:
        headline = headline_of(authority, None, alarms_of(authority))
        paper.say(f"When printed: {headline.status}.", is_bold=True)
    facts = list(_particulars(authority))
    for _, advice in (fact for fact in facts if fact[0] == "Written advice"):
        paper.heading("Written advice")
        paper.say(advice, is_bold=True, size=13)
    paper.heading("Particulars")
    paper.facts(fact for fact in facts if fact[0] != "Written advice")
    for instruction in authority.instructions():
        paper.say(instruction, is_bold=True)
    if authority.plan["ok"]:
        _write_protection(paper, authority)
    _write_steps(paper, authority, entries)
    paper.end()


def _particulars(authority: Authority) -> Iterator[tuple[str, str]]:
    details, progress, zone = authority.details, authority.progress, authority.network.zone

    def clock(at: datetime | str) -> str:
        return on_the_clock(datetime.fromisoformat(at) if isinstance(at, str) else at, zone)

    is_report = authority.is_report
    yield "What" if is_report else "Work", details["work"]
    if details.get("between"):
        yield "Between", " and ".join(details["between"])
    yield "Reported" if is_report else "Starts", clock(authority.starts)
    if not is_report:
        yield "Ends", clock(authority.ends)
    yield authority.officer_title[0].upper() + authority.officer_title[1:], str(authority.holder)
    if details.get("contact"):
        yield "Contact", details["contact"]
    yield "Desks", ", ".join(dict.fromkeys([*authority.panels, *authority.areas])) or "None"
    if given := progress.get("authorisation"):
        yield "Authorised by", f"{given['name']}, at {given['location']}, {clock(given['at'])}"
    if word := progress.get("assurance"):
        yield (
            "Last traffic",
            f"{word['last_traffic']} at {word['location']}, as at {clock(word['at'])}",
        )
        if word["running_information"]:
            yield "Running information", f"{word['running_information']} (a guide only)"
    if details.get("replaces"):
        yield "Replaces", details["replaces"]
    yield from authority.facts()
    yield from (("Blocking", words) for words in authority.blocking_in_words)
    if authority.moving:
        yield "MOVEMENT OPEN", authority.moving
    if emergency := progress.get("emergency"):
        yield (
            "EMERGENCY",
            f"Raised by {emergency['by']}, {clock(emergency['at'])}. {emergency['what']}",
        )
    for restriction in (
        restrictions_on(authority.network, authority.held) if authority.is_live else []
    ):
        yield "Restriction", str(restriction)
    for one in progress.get("alterations", []):
        yield "Alteration", f"{changes_in_words(authority, one['changes'])} ({one['stage']})"
    if briefing := progress.get("briefing"):
        yield "Safe place", briefing["safe_place"]
    for worker in progress["workers"]:
        clear = "reported clear" if worker["is_clear"] else "NOT reported clear"
        yield "Signed on", f"{worker['name']}, {worker['track']} {worker['km']} km: {clear}"
    for late in progress.get("late", []):
        entered = f"Entered late by {late['by']}, {clock(late['entered'])}"
        yield (
            f"From paper {late['paper']}",
            f"{late['what']}, {clock(late['happened'])}. {entered}.",
        )
    for label, name in (("Restrictions given", "restrictions"), ("Reason", "ending_reason")):
        if said := progress.get(name):
            yield label, str(said)


def _write_protection(paper: Paper, authority: Authority) -> None:
    placed, opened = authority.progress["placed"], opened_in(authority)
    plan = authority.plan_as_placed(opened)
    paper.heading("Protection")
    paper.facts([("Holds", "; ".join(map(str, authority.held)))])
    if plan["open_tracks"]:
        paper.facts([("Open to traffic", ", ".join(plan["open_tracks"]))])
    paper.facts(("Warning", f"{one['message']} ({one['rule']})") for one in plan["warnings"])
    paper.facts((f"Entry {one['id']}", one["text"]) for one in plan.get("entries", []))
    rows = []
    for p in placements_of(plan):
        signals = f" ({p['track_signals']} railway track signals)" if p["track_signals"] else ""
        how = "Not placed" if authority.is_live else ""
        if at := placed.get(p["id"]):
            how = f"{at['by']}, at {at['km']} km" + (f", lock {at['lock']}" if at["lock"] else "")
        if p["id"] in opened:
            how = f"OPEN for {opened[p['id']]}. {how}"
        rows.append((p["id"], describe(p) + signals, how))
    paper.grid({"": 7, "Placement": 63, "Placed by" if authority.is_live else " ": 30}, rows)
    for page in draw_pages(authority.railway, plan, placed=placed.keys() - opened):
        draw_schematic(paper, page)


def _write_steps(paper: Paper, authority: Authority, entries: Sequence[Entry]) -> None:
    zone = authority.network.zone
    sections: dict[str, list[tuple[str, ...]]] = {"Steps": [], **{name: [] for name in SECTIONS}}
    for entry in (one for one in entries if one.outcome == Outcome.ACCEPTED and one.actor):
        named = (name for name, words in SECTIONS.items() if any(w in entry.command for w in words))
        said = "" if entry.sequence == 1 else said_in_words(entry.detail, zone)
        step = f"{entry.detail.get('title', entry.command)}{f': {said}' if said else ''}"
        row = (f"{entry.at.astimezone(zone):%H:%M %Z, %d %b}", step, who_took(entry))
        sections[next(named, "Steps")].append(row)
    has_all = authority.prints_every_section
    for name, rows in sections.items():
        is_open = authority.is_live and (has_all or name in ("Steps", "Ending"))
        if rows or has_all or is_open:
            paper.heading(name)
            blank_rows = 5 if name == "Steps" else 2
            paper.grid(SIGNED, rows, by_hand=blank_rows if is_open else 0)
    if authority.is_live and authority.is_booking:
        paper.ln(2)
        paper.say("If it ends on paper, have the holder read out the release code: " + "_" * 16)


def has_warning(authority: Authority) -> bool:
    transit = authority.progress.get("transit")
    return bool(transit and transit["movement"] == Movement.SPECIAL)


def write_warning(paper: Paper, authority: Authority, printing: Printing) -> None:
    """NPR702.T9: what a Driver is given in writing."""
    transit = authority.progress["transit"]
    printing.begin(paper, "Worksite warning", authority)
    paper.say(f"To the Driver of {transit['traffic']}", is_bold=True, size=14)
    paper.say(f"Do not exceed {transit['speed']} km/h.", is_bold=True, size=24)
    paper.heading("Worksites ahead")
    worksites = sorted(authority.worksites, reverse=transit["direction"] == "decreasing")
    for worksite in worksites:
        paper.say(worksite, size=12)
    if len(worksites) > 1:
        keep = (
            "Keep to this speed until your whole train is past the clearance sign or Handsignaller."
        )
        paper.say(keep, is_bold=True, size=12)
    paper.heading("Handsignallers, in the order that you meet them")
    for card in cards_of(authority):
        paper.say(describe(card.placement), size=12)
    paper.ln(2)
    paper.say(
        f"From {authority.holder}, contact {authority.details['contact']}, for this one movement."
    )
    for page in draw_pages(authority.railway, authority.plan, placed=authority.progress["placed"]):
        draw_schematic(paper, page)
    paper.end()


def form_pdf(authority: Authority, entries: Sequence[Entry], printing: Printing) -> bytes:
    write_form(paper := Paper(authority.number), authority, entries, printing)
    return bytes(paper.output())


def warning_pdf(authority: Authority, printing: Printing) -> bytes:
    write_warning(paper := Paper(f"Worksite warning, {authority}"), authority, printing)
    return bytes(paper.output())

"""Import people from a spreadsheet, all or nothing. It adds and updates, but never removes."""

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from django.db import transaction

from administration import accounts, staff
from administration.forms import MOST_ROSTER_BYTES, ParticularsForm, RosterRowForm
from authorities.exceptions import MalformedError, RefusedError
from authorities.locks import lock_network
from network.cells import SpoiltCell, TableError
from network.findings import Finding
from network.models import Network
from network.names import read_name
from network.table import Table, keyword, read_table
from network.text import TextError
from people.models import User
from people.roles import Role

MOST_BYTES, MOST_ROWS, MOST_ERRORS = MOST_ROSTER_BYTES, 2000, 100
_ROLES = {keyword(word): role.value for role in Role for word in (role.value, role.label)}


@dataclass
class Outcome:
    people: set[str] = field(default_factory=set)
    new: set[str] = field(default_factory=set)
    errors: list[Finding] = field(default_factory=list)


def import_people(admin: User, network: Network, data: bytes, *, is_fresh: bool) -> Outcome:
    outcome = Outcome()
    try:
        if len(data) > MOST_BYTES:
            raise TableError("The file is larger than the limit of 1 MB.")
        table = read_table(data, {"username"})
        rows = _rows_of(table, list(RosterRowForm(network).fields))
        if not is_fresh and any("sso_name" in cells for _, cells in rows):
            raise TableError(
                "A single sign-on name lets someone in. Sign in again, then import it."
            )
    except TableError as error:
        return Outcome(errors=[Finding(error.row, None, str(error))])
    with transaction.atomic():
        if any(cells.get("desk") for _, cells in rows):
            # Lock the network before the record, as every step does, to avoid a deadlock.
            lock_network(network.name)
        given: dict[tuple[str, ...], Any] = {}
        for number, cells in rows:
            try:
                with transaction.atomic():
                    values = RosterRowForm(network, _said_in(cells)).validated()
                    _require_agreement(values, given)
                    _take_row(admin, network, values, outcome)
            except RefusedError as refusal:
                problems = list(refusal.errors.items()) or [("", refusal.message)]
                outcome.errors += [Finding(number, column, why) for column, why in problems]
            if len(outcome.errors) >= MOST_ERRORS:
                break
        transaction.set_rollback(bool(outcome.errors))
    return outcome


def _rows_of(table: Table, known: list[str]) -> list[tuple[int, dict[str, str]]]:
    named = [name for name in table.header if name]
    for name in named:
        if name not in known or named.count(name) > 1:
            why = "comes twice" if name in known else f"is not one of: {', '.join(known)}"
            raise TableError(f"The column {name[:40]!r} {why}.", table.header_row)
    if table.warnings:
        raise TableError("Save it as UTF-8 CSV or as XLSX, with the people on the only worksheet.")
    rows: list[tuple[int, dict[str, str]]] = []
    for number, cells in table.rows:
        if len(rows) == MOST_ROWS:
            raise TableError(f"The file has more than the limit of {MOST_ROWS:,} rows.", number)
        paired = list(zip_longest(table.header, cells, fillvalue=""))
        if any(cell.strip() and not name for name, cell in paired):
            raise TableError("A cell has no column heading over it.", number)
        rows.append((number, {name: cell for name, cell in paired if cell.strip()}))
    if not rows:
        raise TableError("There is nobody below the header.", table.header_row)
    return rows


def _said_in(cells: dict[str, str]) -> dict[str, str]:
    said = {}
    for name, cell in cells.items():
        try:
            if isinstance(cell, SpoiltCell) and name != "expires":
                raise TextError(cell.cause)
            said[name] = read_name(cell) if name in ("full_name", "desk") else str(cell)
        except TextError as error:
            raise MalformedError(None, str(error), name) from None
    if "role" in said:
        said["role"] = _ROLES.get(keyword(said["role"]), said["role"])
    if "procedure" in said:
        said["procedure"] = keyword(said["procedure"]).replace("_", "")
    return said


def _require_agreement(values: dict[str, Any], given: dict[tuple[str, ...], Any]) -> None:
    """Refuse a row that contradicts an earlier one about the same person."""
    for name in (*ParticularsForm.base_fields, "expires"):
        about = (values["username"], name, values["procedure"] if name == "expires" else "")
        if values[name] and given.setdefault(about, values[name]) != values[name]:
            raise MalformedError(None, f"An earlier row says {given[about]}.", name)


def _take_row(admin: User, network: Network, values: dict[str, Any], outcome: Outcome) -> None:
    if bool(values["procedure"]) != bool(values["expires"]):
        message = "A competency needs both its procedure and its last day, which may be never."
        raise MalformedError(None, message, "expires" if values["procedure"] else "procedure")
    person = accounts.people_under(admin).filter(username=values["username"]).first()
    is_new = person is None
    if is_new and not values["full_name"]:
        raise MalformedError(None, "A new person needs a full name.", "full_name")
    person = person or accounts.add_person(values["username"])
    if values["role"]:
        staff.give_role(admin, person, network, Role(values["role"]))
    if network.name not in person.roles:
        raise MalformedError(None, f"{person.username} needs a role on {network}.", "role")
    told = {name: values[name] for name in ParticularsForm.base_fields if values[name]}
    accounts.set_particulars(admin, person, told)
    if values["desk"]:
        staff.give_desk(admin, person, network, values["desk"])
    if values["procedure"]:
        staff.set_competency(admin, person, network, values["procedure"], values["expires"])
    outcome.people.add(person.username)
    if is_new:
        outcome.new.add(person.username)

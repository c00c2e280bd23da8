"""NP04.W2: an authority needs an approved notice, and both sides must hold its latest issue."""

from datetime import datetime

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.queries.lookups import authority_numbered
from authorities.rules.granting import times_in_words
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.fields import IntegerField
from authorities.workflow.orders import Command
from network.assets import merge_spans

AMENDMENT = IntegerField(
    "amendment", "Issue number of the notice that you hold", required=False, limit=9999
)


def notice_of(twa: Authority) -> Authority:
    number = twa.details["notice"]
    notice = authority_numbered(number)
    if notice is None or not notice.is_notice or notice.network_id != twa.network_id:
        message = f"{twa.network} has no operating notice {number}. Draft one first."
        raise RefusedError("NP04.W2", message, "notice")
    return notice


def require_covered(twa: Authority) -> None:
    notice = notice_of(twa)
    if notice.state == State.CANCELLED:
        message = f"{notice} has been withdrawn. A new notice and a new request are needed."
        raise RefusedError("NP04.W2", message, "notice")
    if notice.state != State.APPROVED:
        message = (
            f"Issue {notice.progress['amendment']} of {notice} waits for approval. Ask Safeworking."
        )
        raise RefusedError("NP04.W2", message, "notice")
    if merge_spans(notice.stretches + twa.worksites) != merge_spans(notice.stretches):
        message = (
            f"{notice} covers {notice.where}, and not all of {twa.where}. Keep within that, or "
            "draft another."
        )
        raise RefusedError("NP04.W2", message, "worksites")
    if twa.starts < notice.starts or twa.ends > notice.ends:
        message = f"{notice} runs from {times_in_words(notice)}. Keep within that, or amend it."
        raise RefusedError("NP04.W2", message, "ends" if twa.ends > notice.ends else "starts")


def require_end_covered(twa: Authority, command: Command) -> None:
    """GEN.36: an alteration stays within the notice, as that is when it is given and confirmed."""
    ends = command.values.get("ends")
    if "ends" not in command.values and (
        change := twa.progress["alterations"][-1]["changes"].get("ends")
    ):
        ends = datetime.fromisoformat(change[1])
    if ends and ends > twa.ends:
        notice = notice_of(twa)
        if notice.state != State.APPROVED or ends > notice.ends:
            message = (
                f"{notice} runs from {times_in_words(notice)}, and is {notice.state}. Have it "
                "amended and approved for the later end first."
            )
            raise RefusedError("GEN.36", message, "ends")


def require_latest_issue(twa: Authority, held: int | None) -> None:
    notice = notice_of(twa)
    if held not in (None, notice.progress["amendment"]):
        message = f"{notice} is at issue {notice.progress['amendment']}. Read that one first."
        raise RefusedError("NP04.W2", message, "amendment")


def notice_checks(twa: Authority, command: Command) -> list[Check]:
    """The check that the person holds the notice's latest issue.

    Its id changes with each amendment, so an answer about an older issue is refused.
    """
    notice = notice_of(twa)
    issue = notice.progress["amendment"]
    return [Check(f"notice_{issue}", f"I hold {notice}, at issue {issue}.", rule="NP04.W2")]


def amended_checks(twa: Authority, command: Command) -> list[Check]:
    """The notice check again, but only if a new issue has been approved since `confirm`."""
    notice = notice_of(twa)
    is_newer = notice.progress["amendment"] != twa.progress.get("amendment")
    return notice_checks(twa, command) if is_newer and notice.state == State.APPROVED else []

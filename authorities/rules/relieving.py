"""GEN.17: what a person assured from a desk lapses when they leave it."""

from authorities.models import Authority
from authorities.progress import Assurance
from authorities.queries.lookups import lock_authority
from authorities.states import AWAITING_ISSUE
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from authorities.workflow.parties import answerers_for
from network.models import Desk


def lapse_assurances(desk: Desk, command: Command) -> None:
    """Lapse the assurances that a desk's last holder gave. Call it once the new holder is saved."""
    waiting = desk.network.authorities.filter(state__in=AWAITING_ISSUE).without_reports()
    for pk in waiting.order_by("pk").values_list("pk", flat=True):
        authority = lock_authority(pk)
        assured, assurance = authority.progress.get("assured", {}), _left_behind(authority)
        panels = [
            panel
            for panel, name in assured.items()
            if name not in [user.username for user in answerers_for(authority, panel)]
        ]
        if panels or assurance:
            with changing(authority, "lapse_assurance", f"{desk} changed hands", "GEN.17", command):
                for panel in panels:
                    del assured[panel]
                if assurance:
                    assurance["relieved_at"] = command.at.isoformat()


def _left_behind(authority: Authority) -> Assurance | None:
    assurance = authority.progress.get("assurance")
    if assurance is None or assurance.get("relieved_at", "") >= assurance["at"]:
        return None
    signaller = authority.holder_of_panel(assurance["panel"])
    return None if signaller and signaller.username == assurance["by"] else assurance

"""The checker's answer as JSON, for a plan that was made elsewhere."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from network.railway import Railway
from protection.checker.breach import UnreadablePlanError
from protection.checker.check import check_plan


def verdict_document(railway: Railway, data: Any) -> dict[str, Any]:
    """`data` is a request with a `plan`, a plan with its `request`, or the two in one object.

    Raises UnreadablePlanError.
    """
    if not isinstance(data, Mapping):
        raise UnreadablePlanError("The plan to check must be a JSON object.")
    plan = data.get("plan", data)
    if isinstance(plan, Mapping) and plan.get("ok") is False:
        raise UnreadablePlanError("This is a refusal, so there is no plan to check.")
    breaches = check_plan(railway, data.get("request", data), plan)
    first = {"rule": breaches[0].rule, "message": breaches[0].message} if breaches else {}
    return {
        "id": data.get("id"),
        "ok": not breaches,
        **first,
        "breaches": [asdict(breach) for breach in breaches],
    }

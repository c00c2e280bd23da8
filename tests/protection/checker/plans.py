"""Plans written out by placement, so that these tests owe nothing to the planner."""

from network.kilometres import format_km
from protection.checker import check_plan
from tests.protection.builder import out, past, railway, request


def at(item, m, track_signals=0, on="Main", **more):
    return {"item": item, "track": on, "km": format_km(m), "track_signals": track_signals, **more}


def inner(distance_m=500, track_signals=3):
    return at("inner_handsignaller", out(distance_m), track_signals)


def outer(distance_m=3000, track_signals=2):
    return at("outer_handsignaller", out(distance_m), track_signals)


def stop(distance_m):
    return at("signal_at_stop", out(distance_m))


def breaches(assets, placements, warns=(), held=None, **fields):
    plan = {
        "approaches": [{"placements": placements}],
        "warnings": [{"code": code} for code in warns],
        "held": held,
    }
    return check_plan(railway(*assets), request(**fields), plan)


def broken(*arguments, **fields):
    """The ids of the rules that the plan breaks, in one string. Empty for a good plan."""
    return " ".join(sorted({breach.rule for breach in breaches(*arguments, **fields)}))


def edges(near_m, far_m, rule, far_rule=None):
    """A band's ends, and one metre either side of each, with the rule that each distance breaks."""
    inside = [(m, "") for m in (near_m, near_m + 1, far_m - 1, far_m)]
    return [(near_m - 1, rule), *inside, (far_m + 1, far_rule or rule)]


REPORT = {"procedure": "npr720"}


def groups(d=500, gap_m=2500, side=out):
    return [at("track_signals", side(d), 3), at("track_signals", side(d + gap_m), 2)]


TOA = {"procedure": "npr701"}


def marker(m, on="Main"):
    return at("worksite_marker", m, 3, on)


MARKERS = [marker(out(500)), marker(past(500))]
PLAN = [stop(2000), *MARKERS]


NP04 = {"procedure": "np04"}
SHORTING = at("shorting_device", out(0))


def signs(stop_m=500, gap_m=3000):
    ahead = [at("stop_ahead_sign", out(stop_m + gap_m))] if gap_m else []
    return [SHORTING, at("stop_sign", out(stop_m)), *ahead]

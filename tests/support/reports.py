"""A report on the valley line, and what is usually said about it."""

from tests.support.line import accepted
from tests.support.reuse import reusable
from tests.support.valley import Worked, stretch


class Report(Worked):
    first_state = "reported"
    usual = {
        "secure": ("crew", {}),
        "protect": ("signaller", {}),
        "apply_shorting_clip": ("crew", {"track": "Down"}),
        "place": ("crew", {"by": "A. Driver"}),
        "advise_assistance": (
            "signaller",
            {"assisting_traffic": "0L01", "direction": "increasing"},
        ),
        "acknowledge_advice": ("other_crew", {"length_m": 200, "km": "10.7"}),
        "admit_assistance": ("signaller", {}),
        "restore_blocking": ("signaller", {}),
        "clear": ("signaller", {"restrictions": "none"}),
        "cancel": ("signaller", {"reason": "It was a shadow"}),
        "lift_restriction": ("controller", {"reason": "Inspected"}),
        "raise_emergency": ("crew", {}),
        "end_emergency": ("signaller", {"reason": "A false alarm"}),
        "clear_movement": ("officer", {"traffic": "0L01"}),
        "withdraw_clearance": ("officer", {}),
        "acknowledge_emergency": ("signaller", {}),
        "apply_panel_blocking": ("middle_signaller", {}),
        "remove_panel_blocking": ("middle_signaller", {}),
        "correct_placement": ("crew", {}),
        "correct_report": ("crew", {"track": "Down", "from_km": "11.7", "to_km": "11.9"}),
    }
    life = {
        "protected": "protect",
        "advised": "advise_assistance",
        "assisting": "acknowledge_advice",
        "fulfilled": "clear",
    }

    def body(self, name, who=None, checks=None, **fields):
        if name == "place" and "placement" not in fields and (action := self.action(name, who)):
            placement = self.placements()[action["values"]["placement"]]
            fields = {"placement": placement["id"], "seen": placement["km"], **fields}
        return super().body(name, who, checks, **fields)


def try_reporting(line, track="Down", from_km="10.7", to_km="10.9", who="crew", **more):
    said = {
        "network": line.name,
        "procedure": "npr720",
        "cause": "disabled",
        "traffic": "7K40",
        "length_m": 200,
        "worksites": stretch(track, from_km, to_km),
    }
    return line.post(who, "authorities/", said | more)


def reported(line, *where, **more):
    return Report(line, _number_of_report(line, *where, **more))


@reusable
def _number_of_report(line, *where, **more):
    return accepted(try_reporting(line, *where, **more))["number"]

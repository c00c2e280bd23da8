"""The fictional railway of a release's set, and where each of its authorities is left."""

from datetime import timedelta

from tests.released.installation import accepted

# Each authority has 10 km to itself.
_SIGNALS = [km + further for km in range(10, 200, 10) for further in (0, 2)]
_HEADER = "kind,name,track,km,to_km,direction,type,line,controlled_by"
SHEET = "\n".join(
    [
        _HEADER,
        "track,Down,,0,200,increasing,,Main,",
        "panel,West,,0,200,,,Main,Central",
        *(f"signal,D{km},Down,{km},,increasing,controlled,," for km in _SIGNALS),
    ]
)
NETWORKS = {"Coast": "npr702,anpr702,npr701,npr720", "Ore": "np04"}
STAFF = [
    *(
        (name, role, network)
        for network in NETWORKS
        for name, role in [
            ("officer", "protection_officer"),
            ("relief", "protection_officer"),
            ("crew", "crew"),
            ("auditor", "auditor"),
            ("admin", "administrator"),
        ]
    ),
    ("signaller", "signaller", "Coast"),
    ("controller", "network_controller", "Coast"),
    ("rail_controller", "rail_controller", "Ore"),
    ("safeworking", "safeworking", "Ore"),
]

_TWA = "confirm acknowledge authorise issue place start_work"
_ATWA = "confirm place report_protected issue start_work"
_TOA = "confirm authorise advise acknowledge issue place start_work"
_NP04 = (
    "confirm acknowledge dictate read_back authorise request_blocking apply_blocking "
    "confirm_blocking place report_protected issue start_work"
)
_SUSPEND = "request_suspension suspend acknowledge_suspension request_reinstatement reinstate"
_EXTEND = "request_extension refer_extension authorise_extension acknowledge_extension"
_IN = (
    "announce_traffic prepare_for_traffic give_proceed_authority report_arrival lower_sign "
    "authorise_entry read_back_stop report_in_clear replace_sign reapply_blocking"
)
_OUT = (
    "call_to_sign lower_sign report_ready_to_depart give_proceed_authority report_departure "
    "report_left replace_sign reapply_blocking"
)
_END = "hand_back fulfil"


def _left_after(step, life):
    return life.replace(f"{step} ", f"{step} | ", 1)


# The backup is taken at the bar. After a colon is a variant of the step's usual words.
LIVES = {
    "npr702 ended": f"{_TWA} hand_back:restricted fulfil | note_fulfilment",
    "npr702 assurance read back": _left_after("acknowledge", f"{_TWA} {_END}"),
    "npr702 lift requested, handover offered, workers on": (
        f"{_TWA} brief sign_on hand_over request_lift | report_clear agree_lift lift_blocking "
        f"restore_blocking sign_off accept_handover endorse_handover {_END}"
    ),
    "npr702 in transit, suspension requested": (
        f"{_TWA} begin_transit request_suspension | end_transit suspend acknowledge_suspension "
        "hand_back:relayed fulfil"
    ),
    "npr702 suspension given, alteration given": (
        f"{_TWA} suspend alter | acknowledge_alteration confirm_alteration acknowledge_suspension "
        f"request_reinstatement reinstate place start_work {_END}"
    ),
    "anpr702 lift agreed, handover accepted": (
        f"{_ATWA} hand_over accept_handover request_lift agree_lift | lift_blocking "
        f"restore_blocking endorse_handover {_END}"
    ),
    "anpr702 suspension acknowledged, alteration repeated": (
        f"{_ATWA} suspend acknowledge_suspension alter acknowledge_alteration | confirm_alteration "
        "request_reinstatement reinstate place hand_back:relayed fulfil"
    ),
    "anpr702 reinstatement requested": _left_after(
        "request_reinstatement", f"{_ATWA} {_SUSPEND} place start_work {_END}"
    ),
    "npr701 extension requested, blocking lifted": (
        f"{_TOA} request_extension request_lift agree_lift lift_blocking | restore_blocking "
        f"refer_extension authorise_extension acknowledge_extension {_END}"
    ),
    "npr701 extension referred": _left_after("refer_extension", f"{_TOA} {_EXTEND} {_END}"),
    "npr701 second extension authorised": (
        f"{_TOA} {_EXTEND} {_left_after('authorise_extension', _EXTEND)} hand_back:relayed fulfil"
    ),
    "np04 dictated": _left_after("dictate", f"{_NP04} {_END}"),
    "np04 read back": _left_after("read_back", f"{_NP04} {_END}"),
    "np04 blocking requested": _left_after("request_blocking", f"{_NP04} {_END}"),
    "np04 blocking applied": _left_after("apply_blocking", f"{_NP04} {_END}"),
    "np04 workgroup locked on, traffic announced": (
        f"{_NP04} join_workgroup admit_workgroup announce_traffic | release_lock "
        f"{_IN.removeprefix('announce_traffic')} {_OUT} leave_workgroup {_END}"
    ),
    "np04 traffic entering, workgroup's lock released": (
        f"{_NP04} join_workgroup admit_workgroup release_lock "
        f"{_left_after('authorise_entry', _IN)} {_OUT} refit_lock leave_workgroup {_END}"
    ),
    "np04 traffic leaving, workgroup asking": (
        f"{_NP04} {_IN} join_workgroup {_left_after('give_proceed_authority', _OUT)} "
        "admit_workgroup leave_workgroup hand_back:relayed fulfil"
    ),
    "npr720 assistance advised": (
        "secure protect place advise_assistance | acknowledge_advice admit_assistance "
        "restore_blocking clear"
    ),
}

_BY = {
    "desk": (
        "confirm issue fulfil request_lift lift_blocking restore_blocking request_suspension "
        "acknowledge_suspension reinstate alter confirm_alteration endorse_handover advise "
        "refer_extension dictate apply_blocking announce_traffic give_proceed_authority "
        "reapply_blocking protect advise_assistance admit_assistance clear hand_back:relayed"
    ),
    "controller": "authorise authorise_extension note_fulfilment",
    "relief": "accept_handover join_workgroup release_lock refit_lock leave_workgroup",
    "crew": "report_arrival read_back_stop report_departure",
}


class Job:
    """An authority that has been asked for, and who says what at each of its steps."""

    def __init__(self, railway, procedure, km):
        self.railway, self.procedure, self.km = railway, procedure, km
        self.holder = "crew" if procedure == "npr720" else "officer"
        self.ends, self.notice = railway.now() + timedelta(hours=8), None
        self.worksite = {"track": "Down", "from_km": f"{km}.700", "to_km": f"{km}.900"}
        asked = accepted(railway.call(self.holder, "authorities/", self._request()))
        self.number, self.code = asked["number"], asked.get("release_code")
        self.route = f"authorities/{self.number}/"
        placements = [p for way in asked["plan"]["approaches"] for p in way["placements"]]
        self.placements = placements + asked["plan"]["other_placements"]

    def _request(self):
        km, procedure = self.km, self.procedure
        network = next(name for name, codes in NETWORKS.items() if procedure in codes.split(","))
        said = {"network": network, "procedure": procedure, "worksites": [self.worksite]}
        if procedure == "npr720":
            return said | {"cause": "disabled", "traffic": "7K40", "length_m": 200}
        said |= {"starts": self.railway.now().isoformat(), "ends": self.ends.isoformat()}
        said["work"] = "Welding"
        if procedure == "np04":
            self.notice = accepted(self.railway.call("officer", "notices/", said))["number"]
            why = {"short_notice_reason": "A broken rail"}
            self.railway.take(f"notices/{self.notice}/", "safeworking", "approve", why)
        own = {
            "npr702": {"between": [f"D{km}", f"D{km + 2}"]},
            "anpr702": {"location": "On site"},
            "npr701": {"limits": [{"track": "Down", "from_km": f"{km}", "to_km": f"{km + 2}"}]},
            "np04": {"notice": self.notice, "landmark": f"D{km}"},
        }
        return said | {"contact": "Channel 4"} | own[procedure]

    def steps(self, names):
        """Each as who, step and words. Call it in the order of the life."""
        found = []
        for name in names.split():
            if name == "request_extension":
                self.ends += timedelta(hours=1)
            each = map(self._placing, self.placements) if name == "place" else [self._words(name)]
            found += [[self._who(name), name.partition(":")[0], words] for words in each]
            if name == "endorse_handover":
                self.holder = "relief"
        return found

    def _who(self, name):
        who = next((who for who, names in _BY.items() if name in names.split()), self.holder)
        if self.procedure == "np04" and who in ("desk", "controller"):
            return "rail_controller"
        return "signaller" if who == "desk" else who

    def _placing(self, placement):
        said = {"placement": placement["id"], "seen": placement["signal"] or placement["km"]}
        return said | {"by": "A. Flag"} | ({"lock": "L1"} if self.procedure == "np04" else {})

    def _words(self, name):
        km, procedure = self.km, self.procedure
        last = {"last_traffic": "4M21", "last_traffic_place": "In the yard"}
        running, traffic = {"running_information": "4M23 at noon"}, {"traffic": "4M23"}
        clear, worker = {"restrictions": "none"}, {"worker": "Welders"}
        words = {
            "confirm": {
                "npr702": last | running,
                "anpr702": running,
                "npr701": last,
                "np04": last | running | {"landmark": f"D{km}"},
            }.get(procedure),
            "acknowledge": {"last_traffic": "4M21"},
            "read_back": {"number": self.number, **self.worksite},
            "brief": {"safe_place": "The Down cess"},
            "sign_on": worker | {"track": "Down", "km": f"{km}.8"},
            "begin_transit": traffic | {"direction": "increasing", "movement": "caution"},
            "request_lift": {"reason": "A shunt behind the signal"},
            "reinstate": last,
            "alter": {"work": "Grinding"},
            "hand_over": {"to": "relief"},
            "request_extension": {"ends": self.ends.isoformat()},
            "join_workgroup": {"lock": "L2", "track": "Down", "km": f"{km}.89"},
            "announce_traffic": traffic | {"arrival": "In ten minutes"},
            "authorise_entry": {"km": f"{km}.71", "how": "voice"},
            "read_back_stop": {"km": f"{km}.71"},
            "advise_assistance": {"assisting_traffic": "0L01", "direction": "increasing"},
            "acknowledge_advice": {"length_m": 200, "km": f"{km}.7"},
            "hand_back:relayed": clear | {"relayed_for": self.holder, "release_code": self.code},
            "hand_back:restricted": {"restrictions": "40 km/h"},
            "fulfil": {"number": self.number} if procedure == "npr701" else {},
            **dict.fromkeys(("report_clear", "sign_off"), worker),
            **dict.fromkeys(("suspend", "hand_back", "clear"), clear),
            **dict.fromkeys(
                ("end_transit", "report_arrival", "call_to_sign", "report_departure"), traffic
            ),
        }
        return words.get(name, {})

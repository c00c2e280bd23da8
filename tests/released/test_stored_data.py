"""What people stored with a release opens whole in this one, and their work goes on.

Each set was made by its release's own code, with `make_fixtures.py`. It is restored with the clock
at the moment of its backup, so no session, assurance or booking in it ever runs out.
"""

import json
import lzma
import re

import pyotp
import pytest

from tests.released.installation import Installation, accepted, released_sets
from tests.serving import fourfoot


class Restored(Installation):
    def __init__(self, release, folder):
        self.release, self.stored = release, json.loads((release / "stored.json").read_text())
        super().__init__(folder / "data", self.stored["clock"], self.stored["tokens"])
        self.old_export = folder / "old.jsonl"
        self.old_export.write_bytes(lzma.decompress((release / "record.jsonl.xz").read_bytes()))
        self.said = self.run("restore", release / "backup.zip")

    def browser_of(self, who):
        """With the cookie from before the backup."""
        browser = self.browser()
        if who != "guest":
            browser.cookies["sessionid"] = self.stored["sessions"][who]
        return browser

    def missing_from(self, pages):
        return [
            (path, words)
            for who, expected in pages.items()
            for path, words in expected.items()
            if words not in self.browser_of(who).page(path)
        ]

    def carry_on(self, job):
        """It is as it was left, and takes the rest of its steps."""
        number = job["seen"]["number"]
        route = f"authorities/{number}/"
        assert shaped_like(job["seen"], self.read(job["seen"]["holder"], route)) == job["seen"]
        if job["notice"]:
            assert self.read("officer", f"notices/{job['notice']}/")["state"] == "approved"
        assert self.missing_from(job["pages"]) == []
        assert self.missing_from({"officer": {f"/authorities/{number}/": number}}) == []
        for step in as_corrected(job):
            self.take(route, *step)
        return self.read("auditor", route)


def as_corrected(job):
    """The rest of its steps, less what was unsafe. docs/deployment.md lists each change."""
    steps = [tuple(step) for step in job["rest"]]
    names = [name for _, name, _ in steps]
    if job["seen"]["procedure"] == "anpr702" and "reinstate" in names:
        placed = len(names) - names[::-1].index("place")
        steps[placed:placed] = [("officer", "report_protected", {}), ("signaller", "issue", {})]
    return [
        ("other_crew" if name == "acknowledge_advice" else who, name, words)
        for who, name, words in steps
    ]


def shaped_like(old, new):
    """`new`, less the members that a later release has added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: shaped_like(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(shaped_like, old, new))
    return new


def entries_in(export):
    lines = map(json.loads, export.read_bytes().splitlines())
    return [line for line in lines if "checkpoint" not in line]


def count_in(said):
    return int(re.search(r"(\d+) entries", said)[1])


@pytest.fixture(scope="module", params=released_sets(), ids=lambda folder: folder.name)
def railway(request, tmp_path_factory):
    with Restored(request.param, tmp_path_factory.mktemp("restored")).serving() as restored:
        yield restored


def test_the_backup_restores_with_every_entry(railway):
    assert count_in(railway.said) == len(entries_in(railway.old_export))


@pytest.mark.parametrize("file", ["export", "pack"])
def test_an_old_file_verifies_today_with_no_database(railway, file):
    path = railway.old_export if file == "export" else railway.release / "evidence.zip"
    checked = fourfoot("verify", path, "--key", railway.stored["key"])
    assert checked.returncode == 0, checked.stderr
    assert count_in(checked.stdout) > 0


def test_old_sessions_open_the_search_the_files_and_the_deliveries(railway):
    assert railway.missing_from(railway.stored["pages"]) == []


def test_an_old_password_and_second_factor_sign_in(railway):
    browser, factor = railway.browser(), railway.stored["second_factor"]
    asked = browser.submit("/sign-in/", username=factor["who"], password=railway.stored["password"])
    assert asked.url.endswith("/sign-in/code/")
    # The next code, since the one for now may be the one that added the factor.
    code = pyotp.TOTP(factor["key"]).at(railway.now(), counter_offset=1)
    browser.submit("/sign-in/code/", code=code)
    assert factor["who"] in browser.page("/account/")


def test_wrong_passwords_are_still_counted(railway):
    said = {"username": railway.stored["guessed_at"], "password": railway.stored["password"]}
    assert railway.browser().submit("/sign-in/", **said).status_code == 429


def test_an_old_password_link_and_calendar_open(railway):
    guest, stored = railway.browser(), railway.stored
    assert 'type="password"' in guest.page(stored["password_link"])
    assert stored["authorities"]["npr702 ended"]["seen"]["number"] in guest.page(stored["calendar"])


def test_an_old_idempotency_key_gets_its_first_answer_and_records_nothing(railway):
    taken, refused = railway.stored["repeats"]
    record = f"{taken['order']['route'].partition('commands/')[0]}record/"
    before = railway.read("auditor", record)
    for first in (taken, refused):
        again = railway.call(**first["order"])
        assert (again.status_code, again.json()) == (first["status"], json.loads(first["answer"]))
    assert railway.read("auditor", record) == before


def test_an_old_cursor_goes_on_from_where_it_was(railway):
    feed, hashes = railway.stored["feed"], [one["hash"] for one in entries_in(railway.old_export)]
    (following,) = railway.read("auditor", f"changes/?cursor={feed['cursor']}&limit=1")["results"]
    assert following["hash"] == hashes[hashes.index(feed["last_read"]) + 1]


def test_an_old_alarm_sounds_until_it_is_acknowledged(railway):
    def sounding():
        return {one["id"] for one in railway.read("signaller", "alarms/")["results"]}

    old = set(railway.stored["alarms"])
    assert old
    assert old <= sounding()
    for one in old:
        accepted(railway.call("signaller", f"alarms/{one}/acknowledge/", {}))
    assert not old & sounding()


def test_each_authority_goes_on_to_its_end_and_the_record_verifies(railway, subtests, tmp_path):
    jobs, export = railway.stored["authorities"], tmp_path / "new.jsonl"
    adding = ("user", "add", "other_crew", "--role", "crew", "--network", "Coast", "--token")
    railway.tokens["other_crew"] = railway.run(*adding).splitlines()[-1]
    for name, job in jobs.items():
        with subtests.test(name):
            ended = railway.carry_on(job)
            assert (ended["state"], ended["blocks"]) == ("fulfilled", [])

    railway.run("export", "--out", export)
    old, new = entries_in(railway.old_export), entries_in(export)
    assert new[: len(old)] == old
    assert len(new) >= len(old) + sum(len(job["rest"]) for job in jobs.values())

    trusting = ("--key", railway.stored["key"], "--checkpoint", railway.old_export)
    assert count_in(railway.run("verify", export, *trusting)) == len(new)
    assert count_in(railway.run("verify", *trusting)) >= len(new)

    # The worker reads the old rows too, and says so only here when it cannot.
    assert "Traceback" not in railway.served.output()

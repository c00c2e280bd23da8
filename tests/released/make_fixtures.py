"""Have a release make its own set: `python -m tests.released.make_fixtures CHECKOUT FOLDER`.

CHECKOUT is a clean checkout of the release, after `make install`. FOLDER is the next of
`tests/released/v1`, `v2` and so on. A set is made once, and never edited.
"""

import json
import lzma
import re
import shutil
import subprocess
import sys
import tempfile
from base64 import urlsafe_b64encode
from html import unescape
from pathlib import Path
from urllib.parse import urlsplit

import pyotp
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from fourfoot.runtime.locks import wait_for
from tests.released.installation import Installation
from tests.released.shift import LIVES, NETWORKS, SHEET, STAFF, Job
from tests.released.test_migrations import migrations_in
from tests.serving import PATIENCE
from tests.support.receiving import mail_receiver, web_receiver

# In the past, so that a test which leans on today's date fails at once and not in a year.
CLOCK = "2026-03-03T23:00:00+00:00"
PASSWORD = "only-for-this-test"
# What the test compares of each authority. Alarms and cards are worked out afresh.
KEPT = (
    "number procedure state version holder starts ends worksites progress blocks restrictions "
    "release_code"
)


def until(condition):
    assert wait_for(condition, PATIENCE), "The worker did not get to it."


def path_of(address):
    return urlsplit(unescape(address))._replace(scheme="", netloc="").geturl()


def found(pattern, text):
    return re.search(pattern, text)[1]


def kept_of(authority):
    return {member: value for member, value in authority.items() if member in KEPT.split()}


def set_up(railway, sheet):
    sheet.write_text(SHEET)
    for name, procedures in NETWORKS.items():
        naming = ("--name", name, "--procedures", procedures, "--timezone", "Australia/Sydney")
        railway.run("network", "import", sheet, *naming)
    for name, role, network in STAFF:
        ways_in = () if name in railway.tokens else ("--token", "--password-stdin")
        adding = ("user", "add", name, "--role", role, "--network", network, *ways_in)
        said = railway.run(*adding, stdin=PASSWORD)
        railway.tokens.setdefault(name, said.splitlines()[-1])


def sent(browser, path, **fields):
    response = browser.submit(path, **fields)
    assert response.ok, f"{path}: {response.text}"
    return response


def signed_in(railway, name):
    browser = railway.browser()
    sent(browser, "/sign-in/", username=name, password=PASSWORD)
    return browser


def leave_part_way(railway):
    jobs = {}
    for place, (name, life) in enumerate(LIVES.items(), start=1):
        job = Job(railway, name.split()[0], 10 * place)
        so_far, rest = life.split("|")
        for step in job.steps(so_far):
            railway.take(job.route, *step)
        jobs[name] = {
            "seen": kept_of(railway.read(job.holder, job.route)),
            "notice": job.notice,
            "pages": {},
            "rest": job.steps(rest),
        }
    return jobs


def tell_others(railway, admin, hook, pushes, mail):
    """A delivery, a letter and a push. Then nothing that is stored leads to these receivers."""
    sent(admin, "/administration/webhooks/?network=2", action="add", address=hook.url)
    person = {"username": "planner", "full_name": "Pat Example", "email": "pat@example.org"}
    sent(admin, "/administration/?network=2", action="add", role="safeworking", **person)
    point = ec.generate_private_key(ec.SECP256R1()).public_key()
    point = point.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    keys = {"p256dh": urlsafe_b64encode(point), "auth": urlsafe_b64encode(bytes(16))}
    desk = signed_in(railway, "rail_controller")
    sent(desk, "/devices/", endpoint=pushes.url, **keys)
    job = Job(railway, "np04", 10)
    until(lambda: len(hook.received) >= 3 and len(mail.received) >= 2 and pushes.received)
    sent(desk, "/sign-out/")
    sent(admin, "/administration/webhooks/?network=2", action="stop 1")
    railway.take(job.route, "officer", "cancel", {"reason": "Rain"})
    return {"/administration/webhooks/?network=2": job.number}


def share_links(railway, officer, job):
    """A Handsignaller reads their card, and a worker asks to be signed on."""
    here, guest = f"/authorities/{job['seen']['number']}/", railway.browser()
    card = path_of(found(r'href="([^"]*/card/[^"]*)"', officer.page(f"{here}posts/")))
    instruction = found(r'name="instruction" value="(\w+)"', guest.page(card))
    sent(guest, card, name="Hana Example", instruction=instruction)
    sign_on = path_of(found(r'href="([^"]*/sign-on/[^"]*)"', officer.page(f"{here}briefing/")))
    own = path_of(sent(guest, sign_on, name="Wren Example", track="Down").url)
    job["pages"] = {
        "guest": {card: "Hana Example", sign_on: "The Down cess", own: "Wren Example"},
        "officer": {f"{here}briefing/": "Wren Example"},
    }


def ways_in(railway, officer):
    asked = {"token": "Diary", "scopes": "calendar", "network": "/", "days": 365}
    shown = sent(officer, "/account/", action="token", **asked).text
    careful = signed_in(railway, "controller")
    key = found(r'id="factor-key">([^<]+)', careful.page("/account/")).replace(" ", "")
    sent(careful, "/account/", action="add_factor", code=pyotp.TOTP(key).at(railway.now()))
    for _ in range(5):
        railway.browser().submit("/sign-in/", username="crew", password="a wrong guess")
    return {
        "password": PASSWORD,
        "second_factor": {"who": "controller", "key": key},
        "guessed_at": "crew",
        "password_link": path_of(railway.run("user", "link", "planner").strip()),
        "calendar": path_of(found(r'id="secret">([^<]+)', shown)),
    }


def repeats(railway, job):
    """A step that was taken and one that was refused, each with its key and its answer."""
    route = f"authorities/{job['seen']['number']}/"
    (step,), job["rest"] = job["rest"], []
    taken = railway.order(route, *step)
    orders = [{**taken, "key": "taken-once"}, {**taken, "key": "refused-once"}]
    answers = [railway.call(**order) for order in orders]
    assert [answer.ok for answer in answers] == [True, False]
    job["seen"] = kept_of(railway.read("officer", route))
    return [
        {"order": order, "status": answer.status_code, "answer": answer.text}
        for order, answer in zip(orders, answers, strict=True)
    ]


def make_pack(auditor, number, out):
    page = path_of(sent(auditor, f"/audit/?number={number}", **{"as": "pack"}).url)
    until(lambda: auditor.get(f"{page}download/").ok)
    out.write_bytes(auditor.get(f"{page}download/").content)
    return page


def work(railway, out, *receivers):
    # Auditors were given this key. It names the next, and a verifier must follow it.
    key = railway.run("key", "show").strip()
    browsers = {name: signed_in(railway, name) for name in ("officer", "auditor", "admin")}
    deliveries = tell_others(railway, browsers["admin"], *receivers)
    railway.run("key", "rotate")
    jobs = leave_part_way(railway)
    ended, busy = jobs["npr702 ended"], jobs["npr702 lift requested, handover offered, workers on"]
    share_links(railway, browsers["officer"], busy)
    stored = {"key": key, **ways_in(railway, browsers["officer"])}
    stored["repeats"] = repeats(railway, ended)
    number = ended["seen"]["number"]
    pack = make_pack(browsers["auditor"], number, out / "evidence.zip")
    stored["pages"] = {
        "admin": deliveries,
        "auditor": {pack: "Coast", "/audit/?track=Down&from_km=10.7&to_km=10.8": number},
    }
    stored["sessions"] = {name: one.cookies["sessionid"] for name, one in browsers.items()}
    stored["alarms"] = [one["id"] for one in railway.read("signaller", "alarms/")["results"]]
    feed = railway.read("auditor", "changes/?limit=10")
    stored["feed"] = {"cursor": feed["cursor"], "last_read": feed["results"][-1]["hash"]}
    export = railway.data.parent / "record.jsonl"
    railway.run("export", "--out", export)
    # Packed, so that it is small and no checkout changes its line endings.
    (out / "record.jsonl.xz").write_bytes(lzma.compress(export.read_bytes()))
    stored |= {"tokens": railway.tokens, "authorities": jobs}
    railway.run("backup", "--out", out / "backup.zip")
    return stored | {"clock": railway.now().isoformat()}


def main(checkout, folder):
    def git(*arguments):
        return subprocess.check_output(["git", "-C", checkout, *arguments], text=True).strip()

    if (folder / "backup.zip").exists():
        sys.exit(f"{folder} has a set already, and a released set is never made again.")
    if git("status", "--porcelain"):
        sys.exit(f"{checkout} has changes, so it is not the release.")
    with (
        tempfile.TemporaryDirectory() as name,
        web_receiver() as hook,
        web_receiver() as pushes,
        mail_receiver() as mail,
    ):
        scratch = Path(name)
        (out := scratch / "set").mkdir()
        railway = Installation(
            scratch / "data",
            CLOCK,
            tokens={},
            command=[checkout / ".venv/bin/fourfoot"],
            FOURFOOT_PRIVATE_NETWORKS="127.0.0.1/32",
            FOURFOOT_EMAIL_URL=f"smtp://127.0.0.1:{mail.port}",
            FOURFOOT_EMAIL_FROM="fourfoot@example.org",
        )
        with railway.serving():
            set_up(railway, scratch / "line.csv")
            stored = work(railway, out, hook, pushes, mail)
        about = {
            "note": "Every key, token and password in this folder is a throwaway, made for tests.",
            "commit": git("rev-parse", "HEAD"),
        }
        documents = {"stored.json": about | stored, "migrations.json": migrations_in(checkout)}
        for file, document in documents.items():
            (out / file).write_text(json.dumps(document, indent=1) + "\n")
        folder.mkdir(exist_ok=True)
        for made in out.iterdir():
            shutil.copyfile(made, folder / made.name)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))

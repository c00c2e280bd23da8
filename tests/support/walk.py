"""A network with one of everything, for asking each route as each role."""

import json
import re
from datetime import timedelta
from uuid import uuid4

import time_machine
from django.db import transaction
from django.test import Client
from django.utils import timezone

from audit import exports
from authorities.commands import worker_sign_on
from authorities.commands.guest_links import secret_for
from authorities.commands.handsignaller_posts import postings_of
from authorities.models import Authority, ExportKind
from authorities.tasks import seal_and_index, sweep
from network.models import Upload
from people.accounts import password_links
from people.models import Scope, Token, User
from people.roles import Role
from records.models import Entry
from tests.fourfoot.access import ANYONE
from tests.support.line import Line

NETWORK, WORK = "Hushed Line", "Hushed welding"


class Staffed(Line):
    procedures = ["npr702", "np04"]


class Walk:
    """One person in each role, and one of everything that an address can name."""

    def __init__(self):
        line = self.line = Staffed(NETWORK).staffed()
        own = {"protection_officer": "officer", "network_controller": "controller"}
        self.names = {role: own.get(role, role) for role in Role.values} | {"outsider": "outsider"}
        for role in set(Role.values) - own.keys() - {"signaller", "auditor"}:
            line.add(role, Role(role))
        elsewhere = Line("Elsewhere")
        for role in Role:
            elsewhere.add("outsider", role)
        job = line.job(work=WORK).until("working")
        job.take("begin_transit", movement="special", speed=20)
        with time_machine.travel(timezone.now() + timedelta(hours=4)):
            sweep()
        seal_and_index()
        users = {who: User.objects.get(username=name) for who, name in self.names.items()}
        self.tokens = {who: Token.issue(user, list(Scope)) for who, user in users.items()}
        self.clients = {who: Client() for who in ANYONE}
        for who, user in users.items():
            self.clients[who].force_login(user)
        self.job, self.named = job, self._things(job, users["auditor"])

    def _things(self, job, auditor):
        network, authority = self.line.network, Authority.objects.get(number=job.number)
        post, relief = postings_of(authority)[0], User.objects.get(username="relief")
        extract = exports.order(
            auditor, network, ExportKind.CSV, {"network": NETWORK}, "http://localhost/"
        )
        exports.work_on_waiting()
        upload = Upload.objects.create(
            network=NETWORK,
            procedures=[],
            timezone="UTC",
            by=relief,
            state="mapping",
            file=b"a,b\n1,2\n",
        )
        return {
            "number": job.number,
            "placement": post.post.placement,
            "key": "k",
            "form": "csv",
            "alarms": network.soundings.first().pk,
            "restrictions": authority.restrictions.create(
                text="20 km/h", stretches=authority.stretch_docs, given=timezone.now()
            ).pk,
            "desks": self.line.desk("West")["id"],
            "networks": network.pk,
            "files": extract.pk,
            "uploads": upload.pk,
            "administration": relief.pk,
            "password": relief.pk,
            "secrets": {
                "card": post.secret,
                "sign-on": worker_sign_on.secret_of(authority),
                "password": password_links.make_token(relief),
                "calendar": Token.issue(relief, [Scope.CALENDAR]),
                "first-start": secret_for("first start"),
            },
        }

    def address(self, route, **changes):
        first = route.removeprefix("api/v1/").split("/")[0]
        step = "give_contact" if first == "desks" else "withdraw_transit"
        named = self.named | {"name": step, "secret": self.named["secrets"].get(first)}
        named |= {"pk": named.get(first), "id": named.get(first)} | changes
        path = re.sub(r"<\w+:(\w+)>", lambda found: str(named[found[1]]), route)
        pk = self.named["networks"]
        is_bare = route.startswith("api/") or route == "authorities/"
        return f"/{path}" + f"?network={pk}&on=npr702:{pk}&step={step}" * (not is_bare)

    def ask(self, who, method, route, **changes):
        """Whatever it changes is undone."""
        address, key = self.address(route, **changes), uuid4().hex
        client = Client() if route.startswith(("sign-out", "api/")) else self.clients[who]
        if route.startswith("api/"):
            said = self.line.wording(**({"procedure": "np04"} if "notices" in route else {}))
            headers = {"Authorization": f"Bearer {self.tokens[who]}"} if who in self.tokens else {}
            sent = (json.dumps(said), "application/json")
            headers["Idempotency-Key"] = key
        else:
            step = "brief" if "briefing" in route else "withdraw_transit"
            sent = (
                f"key={key}&step={step}&placement={self.named['placement']}",
                "application/x-www-form-urlencoded",
            )
            headers = {}
        with transaction.atomic():
            before = Entry.objects.count()
            response = client.generic(
                method, address, *(sent if method != "GET" else ()), headers=headers
            )
            response.has_recorded = Entry.objects.count() > before
            transaction.set_rollback(True)
        return response

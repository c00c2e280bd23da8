"""Django's session store and authentication backend, with precompiled queries for speed."""

from django.contrib.auth.backends import ModelBackend
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.utils import timezone

from database.compiled import Compiled
from people.models import User

_session = Compiled(lambda key, now: Session.objects.filter(session_key=key, expire_date__gt=now))
_open_account = Compiled(lambda pk: User.objects.filter(pk=pk, is_active=True))


class SessionStore(db.SessionStore):
    def _get_session_from_db(self) -> Session | None:
        key = self.session_key or ""
        found = _session.first(key, timezone.now()) if key.isalnum() else None
        if found is None:
            self._session_key = None
        return found


class Accounts(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return _open_account.first(user_id)

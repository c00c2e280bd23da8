"""Who may do what. Every route has a line here: who may read it, and who may post to it.

A name is a role on the network. `outsider` has every role, and all on another network. "May"
means that the request is heard: a step can still be refused by its rules. A page that names
no network shows the outsider their own.
"""

from people.roles import Role

NOBODY = frozenset()
STAFF = frozenset(Role.values)
SIGNED_IN = STAFF | {"outsider"}
ANYONE = SIGNED_IN | {"stranger"}
DESKS = {"signaller", "network_controller", "rail_controller"}
AUDITING = {"auditor", "safeworking", "supervisor"}
UPLOADING = {"safeworking", "administrator"}
REPORTING = DESKS | {"crew", "protection_officer", "outsider"}
ADMIN, OFFICER, SIGNALLER = {"administrator"}, {"protection_officer"}, {"signaller"}
# The Rail Controller here holds no desk.
FIELD_OR_DESK = OFFICER | DESKS - {"rail_controller"}

TABLE = {
    "healthz": (ANYONE, NOBODY),
    "readyz": (ANYONE, NOBODY),
    "metrics": (NOBODY, NOBODY),
    "sign-in/": (ANYONE, ANYONE),
    "sign-in/code/": (NOBODY, NOBODY),
    "sign-in/sso/": (NOBODY, NOBODY),
    "sign-in/sso/back/": (NOBODY, NOBODY),
    "sign-in/unsent/": (SIGNED_IN, NOBODY),
    "sign-out/": (NOBODY, NOBODY),
    "side-by-side/": (NOBODY, NOBODY),
    "offline/": (ANYONE, NOBODY),
    "worker.js": (ANYONE, NOBODY),
    # The link is the right to use it. A wrong one is tried too.
    "card/<slug:number>/<slug:placement>/<slug:secret>/": (ANYONE, ANYONE),
    "sign-on/<slug:number>/<slug:secret>/": (ANYONE, ANYONE),
    "password/<int:pk>/<slug:secret>/": (ANYONE, ANYONE),
    "calendar/<slug:secret>.ics": (ANYONE, NOBODY),
    "first-start/<slug:secret>/": (NOBODY, NOBODY),
    "": (STAFF, NOBODY),
    "jobs/": (SIGNED_IN, NOBODY),
    "diagram/": (STAFF, NOBODY),
    "graph/": (STAFF, NOBODY),
    "week/": (STAFF, NOBODY),
    "blocks/": (STAFF, NOBODY),
    "restrictions/": (STAFF, FIELD_OR_DESK),
    "wall/": (STAFF, NOBODY),
    "alarms/": (SIGNED_IN, NOBODY),
    "alarms/<int:pk>/": (NOBODY, SIGNALLER),
    "answers/<slug:key>/": (SIGNED_IN, NOBODY),
    "devices/": (SIGNED_IN, SIGNED_IN),
    "account/": (SIGNED_IN, SIGNED_IN),
    "request/": (FIELD_OR_DESK | {"outsider"}, FIELD_OR_DESK | {"outsider"}),
    "report/": (REPORTING, REPORTING),
    "desks/": (SIGNED_IN, NOBODY),
    "desks/<int:pk>/": (STAFF, SIGNALLER),
    "authorities/": (SIGNED_IN, NOBODY),
    "authorities/<str:number>/": (STAFF, OFFICER),
    "authorities/<str:number>/briefing/": (STAFF, NOBODY),
    "authorities/<str:number>/posts/": (STAFF, OFFICER),
    "authorities/<str:number>/form/": (STAFF, NOBODY),
    "authorities/<str:number>/record/": (STAFF, NOBODY),
    "authorities/<str:number>/slip/": (STAFF, NOBODY),
    "authorities/<str:number>/warning/": (STAFF, NOBODY),
    "authorities/<str:number>/story/": (STAFF, NOBODY),
    "paper/": (DESKS, DESKS),
    "paper/live/": (STAFF, NOBODY),
    "paper/shift-log/": (STAFF, NOBODY),
    "audit/": (AUDITING, AUDITING),
    "audit/looks/": (AUDITING, NOBODY),
    "audit/past/": (AUDITING, NOBODY),
    "files/<int:pk>/": ({"auditor"}, NOBODY),
    "files/<int:pk>/download/": ({"auditor"}, NOBODY),
    "networks/": (SIGNED_IN, NOBODY),
    "networks/template.<str:form>": (SIGNED_IN, NOBODY),
    "networks/<int:pk>/": (STAFF, NOBODY),
    "networks/<int:pk>/legs/": (STAFF, NOBODY),
    "networks/<int:pk>/export.<str:form>": (STAFF, NOBODY),
    "networks/<int:pk>/record/": (STAFF, NOBODY),
    "uploads/": (UPLOADING | {"outsider"}, UPLOADING | {"outsider"}),
    "uploads/<int:pk>/": (UPLOADING | {"auditor"}, UPLOADING),
    "uploads/<int:pk>/mapping/": (UPLOADING, UPLOADING),
    "administration/": (ADMIN, ADMIN),
    "administration/people/<int:pk>/": (ADMIN, ADMIN),
    "administration/import/": (ADMIN, ADMIN),
    "administration/settings/": (ADMIN, ADMIN),
    "administration/webhooks/": (ADMIN, ADMIN),
    "api/v1/": (NOBODY, NOBODY),
    "api/v1/schema/": (ANYONE, NOBODY),
    "api/v1/docs/": (ANYONE, NOBODY),
    "api/v1/plans/": (NOBODY, STAFF),
    "api/v1/plans/check/": (NOBODY, STAFF),
    "api/v1/authorities/": (SIGNED_IN, OFFICER),
    "api/v1/authorities/<str:number>/": (STAFF, NOBODY),
    "api/v1/authorities/<str:number>/commands/<str:name>/": (NOBODY, OFFICER),
    "api/v1/authorities/<str:number>/record/": (STAFF, NOBODY),
    "api/v1/notices/": (SIGNED_IN, OFFICER),
    "api/v1/notices/<str:number>/": (STAFF, NOBODY),
    "api/v1/notices/<str:number>/commands/<str:name>/": (NOBODY, OFFICER),
    "api/v1/notices/<str:number>/record/": (STAFF, NOBODY),
    "api/v1/late-entries/": (NOBODY, SIGNALLER),
    "api/v1/desks/": (SIGNED_IN, NOBODY),
    "api/v1/desks/<int:id>/": (STAFF, NOBODY),
    "api/v1/desks/<int:id>/commands/<str:name>/": (NOBODY, SIGNALLER),
    "api/v1/alarms/": (SIGNED_IN, NOBODY),
    "api/v1/alarms/<int:id>/acknowledge/": (NOBODY, SIGNALLER),
    "api/v1/restrictions/": (SIGNED_IN, FIELD_OR_DESK),
    "api/v1/restrictions/<int:id>/lift/": (NOBODY, {"network_controller"}),
    "api/v1/changes/": (SIGNED_IN, NOBODY),
    "api/v1/live.geojson": (SIGNED_IN, NOBODY),
    "api/v1/positions/": (NOBODY, {"train_describer"}),
}

"""Released modules, classes and functions that have moved or been renamed. Never take one away."""

# Old module: the module that it is now.
MODULES = {
    "authorities.acknowledging": "authorities.commands.acknowledge_alarm",
    "authorities.administration.accounts": "administration.accounts",
    "authorities.administration.reminders": "administration.reminders",
    "authorities.administration.roster": "administration.roster",
    "authorities.administration.staff": "administration.staff",
    "authorities.alerts": "authorities.presenters.alerts",
    "authorities.attempts": "authorities.workflow.attempts",
    "authorities.audit.concerns": "audit.flags",
    "authorities.audit.evidence": "audit.evidence",
    "authorities.audit.extracts": "audit.exports",
    "authorities.audit.indexing": "audit.index",
    "authorities.audit.noting": "audit.signals",
    "authorities.audit.past": "audit.past",
    "authorities.audit.proof": "audit.verification",
    "authorities.audit.searching": "audit.search",
    "authorities.audit.spreadsheets": "audit.spreadsheets",
    "authorities.audit.story": "audit.story",
    "authorities.audit.terms": "audit.terms",
    "authorities.audit.wording": "authorities.presenters.entries",
    "authorities.briefing": "authorities.presenters.briefing",
    "authorities.checks": "authorities.workflow.checks",
    "authorities.clock": "authorities.times",
    "authorities.desks": "authorities.commands.desk_handover",
    "authorities.documents": "authorities.presenters.documents",
    "authorities.effects": "authorities.workflow.effects",
    "authorities.fields": "authorities.workflow.fields",
    "authorities.importing": "authorities.commands.network_import",
    "authorities.integration.describer": "authorities.rules.train_describer",
    "authorities.integration.feed": "authorities.integration.change_feed",
    "authorities.integration.letters": "authorities.notifications.email",
    "authorities.integration.maps": "authorities.integration.geojson",
    "authorities.integration.retrying": "authorities.notifications.retries",
    "authorities.integration.webhooks": "authorities.notifications.webhooks",
    "authorities.links": "authorities.commands.guest_links",
    "authorities.lookups": "authorities.queries.lookups",
    "authorities.manual": "authorities.management.manual",
    "authorities.models.auditing": "authorities.models.audit",
    "authorities.models.calling": "authorities.models.alarms",
    "authorities.models.delivery": "authorities.models.outbox",
    "authorities.models.standing": "authorities.models.track",
    "authorities.neighbours": "authorities.queries.neighbours",
    "authorities.nudges": "authorities.integration.web_push",
    "authorities.offers": "authorities.workflow.actions",
    "authorities.orders": "authorities.workflow.orders",
    "authorities.outbox": "authorities.notifications.outbox",
    "authorities.pacing": "authorities.throttling",
    "authorities.pages.account": "administration.views.account",
    "authorities.pages.administration.frame": "administration.views.base",
    "authorities.pages.administration.network": "administration.views.settings",
    "authorities.pages.administration.people": "administration.views.people",
    "authorities.pages.administration.person": "administration.views.person",
    "authorities.pages.alarms": "authorities.views.alarms",
    "authorities.pages.audit.frame": "audit.views.base",
    "authorities.pages.audit.looks": "audit.views.flags",
    "authorities.pages.audit.past": "audit.views.past",
    "authorities.pages.audit.search": "audit.views.search",
    "authorities.pages.audit.story": "audit.views.story",
    "authorities.pages.authority": "authorities.views.authority",
    "authorities.pages.blocks": "authorities.views.blocks",
    "authorities.pages.browsing": "administration.views.network_diagram",
    "authorities.pages.calendar": "authorities.views.calendar",
    "authorities.pages.changes": "administration.deprecated",
    "authorities.pages.common": "authorities.views.base",
    "authorities.pages.desk": "authorities.views.desk",
    "authorities.pages.desks": "authorities.views.desk_handover",
    "authorities.pages.extracts": "audit.views.exports",
    "authorities.pages.first_start": "administration.views.first_start",
    "authorities.pages.forms": "authorities.forms.steps",
    "authorities.pages.graph": "authorities.views.control_graph",
    "authorities.pages.headlines": "authorities.views.headlines",
    "authorities.pages.home": "authorities.views.home",
    "authorities.pages.linked": "authorities.views.guest",
    "authorities.pages.mapping": "administration.views.network_mapping",
    "authorities.pages.mimic": "authorities.views.mimic",
    "authorities.pages.networks": "administration.views.networks",
    "authorities.pages.paper": "authorities.views.late_entry",
    "authorities.pages.plan_editor": "authorities.views.plan_editor",
    "authorities.pages.printed": "authorities.views.pdf",
    "authorities.pages.questions": "authorities.forms.questions",
    "authorities.pages.record": "authorities.views.record",
    "authorities.pages.register": "authorities.views.register",
    "authorities.pages.reporting": "authorities.views.obstruction_report",
    "authorities.pages.requesting": "authorities.views.request",
    "authorities.pages.rows": "authorities.views.rows",
    "authorities.pages.scripts": "authorities.views.ajax",
    "authorities.pages.times": "authorities.forms.times",
    "authorities.pages.titles": "authorities.views.titles",
    "authorities.pages.uploads": "administration.views.network_upload",
    "authorities.pages.urls": "fourfoot.urls",
    "authorities.pages.week": "authorities.views.week",
    "authorities.pages.workgroup": "authorities.views.workgroup",
    "authorities.pages.worksites": "authorities.views.worksites",
    "authorities.paper": "authorities.commands.late_entry",
    "authorities.parties": "authorities.workflow.parties",
    "authorities.planning": "authorities.rules.planning",
    "authorities.posts": "authorities.commands.handsignaller_posts",
    "authorities.printing.lettering": "authorities.printing.pdf",
    "authorities.printing.paper": "authorities.printing.layout",
    "authorities.procedures.shared.late": "authorities.procedures.shared.late_entry",
    "authorities.procedures.shared.lifting": "authorities.procedures.shared.lift_blocking",
    "authorities.pulse": "authorities.alarms.heartbeat",
    "authorities.radio": "authorities.presenters.radio",
    "authorities.refusals": "authorities.exceptions",
    "authorities.relaying": "authorities.rules.voice_relay",
    "authorities.replay": "authorities.workflow.replay",
    "authorities.replies": "authorities.workflow.idempotency",
    "authorities.reporting": "authorities.rules.obstruction_reports",
    "authorities.requesting": "authorities.commands.request",
    "authorities.rules.giving_back": "authorities.rules.hand_back",
    "authorities.showing": "authorities.presenters.diagrams",
    "authorities.signing_on": "authorities.commands.worker_sign_on",
    "authorities.soundings": "authorities.alarms.desk_alarms",
    "authorities.steps": "authorities.workflow.steps",
    "authorities.territory": "authorities.notifications.territory",
    "authorities.topics": "authorities.notifications.topics",
    "authorities.unchanged": "authorities.queries.live_cache",
    "authorities.uploads": "authorities.commands.network_upload",
    "fourfoot.context": "fourfoot.context_processors",
    "fourfoot.runtime.bodies": "fourfoot.runtime.request_body",
    "fourfoot.runtime.collecting": "fourfoot.runtime.gc_tuning",
    "fourfoot.runtime.threads": "fourfoot.runtime.wsgi_bridge",
    "fourfoot.timings": "fourfoot.metrics",
    "people.guessing": "people.login_throttle",
    "people.pushing": "people.web_push",
    "people.unsent": "people.unsent_forms",
}

# Packages that are gone. Each can still be imported, as the parent of the old modules above.
PACKAGES = {
    "authorities.administration",
    "authorities.audit",
    "authorities.pages",
    "authorities.pages.administration",
    "authorities.pages.audit",
}

_ALARM_MODELS = {"Nudge": "PushNotification", "Sounding": "DeskAlarm"}
_AUDIT_MODELS = {
    "Extract": "Export",
    "ExtractKind": "ExportKind",
    "Ground": "SearchSpan",
    "Trace": "SearchEntry",
}
_INTEGRATION_MODELS = {
    "Delivery": "WebhookDelivery",
    "Letter": "Email",
    "Sending": "RetriedMessage",
}
_OUTBOX_MODELS = {"Answer": "IdempotencyKey", "Pulse": "WorkerHeartbeat"}
_TRACK_MODELS = {"Berth": "OccupancySlot"}
_WORKSITE_MODELS = {"WorkerAsking": "SignOnRequest"}

# In each of today's modules, an old name: its new name there, or its full path if it has left.
NAMES = {
    "administration.accounts": {"Email": "administration.deprecated.Email"},
    "administration.staff": {
        name: f"administration.deprecated.{name}" for name in ("Expiry", "procedure_field")
    },
    "administration.views.account": {
        name: f"administration.deprecated.{name}" for name in ("revoking", "set_password")
    },
    "administration.views.network_upload": {
        "read_new_network": "administration.deprecated.read_new_network"
    },
    "authorities.alarms": {
        name: f"authorities.alarms.deadlines.{name}"
        for name in ("ABOUT_TIME", "WARNING", "move_the_end", "raise_alarm", "review")
    },
    "authorities.commands": {
        name: f"authorities.commands.steps.{name}"
        for name in ("accept", "request_authority", "take_step")
    },
    "authorities.forms.questions": {"Sheet": "FormData"},
    "authorities.models": {
        **_ALARM_MODELS,
        **_AUDIT_MODELS,
        **_INTEGRATION_MODELS,
        **_OUTBOX_MODELS,
        **_TRACK_MODELS,
        **_WORKSITE_MODELS,
    },
    "authorities.models.alarms": _ALARM_MODELS,
    "authorities.models.audit": _AUDIT_MODELS,
    "authorities.models.integration": _INTEGRATION_MODELS,
    "authorities.models.outbox": _OUTBOX_MODELS,
    "authorities.models.track": _TRACK_MODELS,
    "authorities.models.worksite": _WORKSITE_MODELS,
    "authorities.procedures": {
        "Anpr702": "authorities.procedures.anpr702.workflow.Anpr702",
        "Np04": "authorities.procedures.np04.workflow.Np04",
        "Npr701": "authorities.procedures.npr701.workflow.Npr701",
        "Npr702": "authorities.procedures.npr702.workflow.Npr702",
        "Npr720": "authorities.procedures.npr720.workflow.Npr720",
        "OperatingNotice": "authorities.procedures.np04.notice.OperatingNotice",
    },
    "authorities.procedures.np04.stages": {
        name: f"authorities.rules.traffic_inside.{name}"
        for name in ("each_inside", "find_inside", "require_inside", "require_nothing_inside")
    },
    "authorities.queries.neighbours": {"live_afresh": "authorities.queries.live_cache.live_afresh"},
    "authorities.rules.movements": {
        "reports_touching": "authorities.presenters.alerts.reports_touching"
    },
    "authorities.throttling": {"PagePace": "ThrottleMiddleware", "TokenPace": "TokenThrottle"},
    "authorities.views.headlines": {"Headline": "authorities.presenters.verdicts.Headline"},
    "authorities.views.pdf": {
        name: f"audit.views.exports.{name}"
        for name in ("MOST_FORMS_AT_ONCE", "MOST_LINES_AT_ONCE", "desk_print", "shift_log")
    },
    "authorities.workflow.actions": {"Offer": "Action"},
    "authorities.workflow.effects": {"lock_another": "authorities.queries.lookups.lock_authority"},
    "authorities.workflow.fields": {
        "Count": "IntegerField",
        "Moment": "DateTimeField",
        "Names": "NameListField",
        "Reading": "LandmarkField",
    },
    "authorities.workflow.orders": {"Order": "StepRequest"},
    "fourfoot.middleware": {
        "answer_scripts": "ajax_redirect_middleware",
        "believe_proxies": "trusted_proxy_middleware",
        "guard_pages": "security_headers_middleware",
    },
    "people.models": {"Guess": "LoginAttempt"},
}

_ADAPT_KEYWORDS = {"also": "extra_rule", "needs": "prerequisites"}
_STEP_KEYWORDS = {
    **_ADAPT_KEYWORDS,
    "barred": "permission",
    "only": "limit_sources",
    "when": "conditions",
}

# In each of today's modules, a class or function: its old attributes and keywords, and their
# new names.
MEMBERS = {
    "authorities.models.authority": {
        name: {"whole": "with_related"} for name in ("AuthorityManager", "AuthorityQuerySet")
    },
    "authorities.workflow.orders": {"StepRequest": {"insists": "required_fields", "said": "data"}},
    "authorities.workflow.steps": {
        "Adapt": _ADAPT_KEYWORDS,
        "Step": _STEP_KEYWORDS,
        "step": _STEP_KEYWORDS,
    },
}

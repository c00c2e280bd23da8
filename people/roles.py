"""The roles that a person can have on a network."""

from django.db.models import TextChoices


class Role(TextChoices):
    PROTECTION_OFFICER = "protection_officer", "Protection Officer"
    SIGNALLER = "signaller", "Signaller"
    NETWORK_CONTROLLER = "network_controller", "Network Controller"
    RAIL_CONTROLLER = "rail_controller", "Rail Controller"
    HANDSIGNALLER = "handsignaller", "Handsignaller"
    CREW = "crew", "Crew"
    SAFEWORKING = "safeworking", "Safeworking officer"
    SUPERVISOR = "supervisor", "Supervisor"
    AUDITOR = "auditor", "Auditor"
    ADMINISTRATOR = "administrator", "Administrator"
    TRAIN_DESCRIBER = "train_describer", "Train describer"


AUDITING = {Role.AUDITOR, Role.SAFEWORKING, Role.SUPERVISOR}
IN_THE_FIELD = {Role.PROTECTION_OFFICER, Role.CREW, Role.HANDSIGNALLER}

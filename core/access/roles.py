"""Who may do what. Roles are held per site, and a person may hold several."""

from enum import Enum, auto

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMIN = "admin", _("Administrator")
    SUPERVISOR = "supervisor", _("Supervisor")
    TECHNICIAN = "technician", _("Technician")
    STOREKEEPER = "storekeeper", _("Storekeeper")
    REQUESTER = "requester", _("Requester")


class Right(Enum):
    VIEW_ASSETS = auto()
    EDIT_ASSETS = auto()
    VIEW_FAILURES = auto()
    RECORD_FAILURES = auto()
    # Read meters, fit and remove components, add photos and documents.
    MAINTAIN_ASSETS = auto()
    # Validate or void a failure sheet, void a reading, state observation periods and renewals.
    CURATE_HISTORY = auto()
    # Each kind of file also needs the right to write its records.
    IMPORT = auto()
    VIEW_STUDIES = auto()
    REQUEST_WORK = auto()
    VIEW_WORK = auto()
    DO_WORK = auto()
    # Decide on requests, prepare, schedule and close orders, keep plans and budgets.
    PLAN_WORK = auto()
    VIEW_STOCK = auto()
    # Issue and return.
    TAKE_PARTS = auto()
    # Keep parts and stores, receive, transfer, count, draft purchases.
    KEEP_STOCK = auto()
    # Approve purchases and count differences, set the site's stock settings.
    APPROVE_STOCK = auto()
    MANAGE_SITE = auto()


_READER = {
    Right.VIEW_ASSETS,
    Right.VIEW_FAILURES,
    Right.VIEW_STUDIES,
    Right.VIEW_WORK,
    Right.REQUEST_WORK,
    Right.VIEW_STOCK,
}

RIGHTS: dict[str, set[Right]] = {
    Role.ADMIN: set(Right),
    Role.SUPERVISOR: set(Right) - {Right.MANAGE_SITE},
    Role.TECHNICIAN: _READER
    | {Right.RECORD_FAILURES, Right.MAINTAIN_ASSETS, Right.DO_WORK, Right.TAKE_PARTS},
    Role.STOREKEEPER: _READER | {Right.TAKE_PARTS, Right.KEEP_STOCK, Right.IMPORT},
    Role.REQUESTER: {Right.VIEW_ASSETS, Right.REQUEST_WORK},
}

ROLE_SUMMARIES = {
    Role.ADMIN: _("Everything, with people, site settings and the audit trail"),
    Role.SUPERVISOR: _("Plans and approves work, edits assets, validates failure sheets"),
    Role.TECHNICIAN: _("Does the work, and files failure sheets, even offline"),
    Role.STOREKEEPER: _("Keeps parts and stores, gets reorder alerts, orders and receives"),
    Role.REQUESTER: _("Requests work, and follows it"),
}

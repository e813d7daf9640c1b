"""Background work. Celery and the embedded runner both follow this one list."""

from core.jobs.definition import LONG, STUDIES, Job

JOBS = [
    Job("indicators", "analytics.tasks.recompute_stale", every=60, wakes_on="history", queue=STUDIES),
    Job(
        "recommendations",
        "analytics.recommendations.recompute.recompute_stale",
        every=60,
        wakes_on="history",
        queue=STUDIES,
    ),
    Job("decisions", "analytics.decisions.review.review_plans", every=300, wakes_on="history", queue=STUDIES),
    Job(
        "dashboards",
        "analytics.dashboard.cache.renew_dashboards",
        every=60,
        wakes_on="dashboards",
        queue=STUDIES,
    ),
    Job("coding", "failures.coding.training.train_stale", every=60, wakes_on="coding", queue=STUDIES),
    Job("reports", "analytics.dashboard.mailing.mail_reports", every=600, queue=LONG),
    Job("plans", "workorders.tasks.generate_orders", every=60, wakes_on="plans"),
    Job("stock", "inventory.tasks.recompute_stocks", every=60, wakes_on="stock"),
    Job("overdue", "workorders.tasks.remind_of_overdue", every=900, backlog="REMINDERS"),
    Job("files", "core.attachments.tasks.delete_removed_files", every=3600, queue=LONG),
    Job("mail", "core.notifications.tasks.send_due_mail", every=60, wakes_on="mail", needs_clock=False),
    Job("links", "core.access.services.links.send_links", every=60, wakes_on="links", needs_clock=False),
    Job(
        "documents",
        "core.documents.tasks.make_documents",
        every=60,
        wakes_on="documents",
        queue=LONG,
        needs_clock=False,
    ),
    Job(
        "imports",
        "core.imports.tasks.run_imports",
        every=60,
        wakes_on="imports",
        queue=LONG,
        needs_clock=False,
    ),
    Job("backup-schedule", "core.backup.nightly.plan_backups", every=300, needs_clock=False),
    Job(
        "backups",
        "core.backup.tasks.make_backups",
        every=600,
        wakes_on="backups",
        queue=LONG,
        needs_clock=False,
    ),
    Job("clock", "core.jobs.clock_watch.watch_clock", every=300, needs_clock=False),
]

from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("access", "__first__"),
        ("assets", "0001_initial"),
        ("attachments", "0001_initial"),
        ("catalogues", "0001_initial"),
        ("failures", "0001_initial"),
        ("inventory", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Capacity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "weekly_hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("168")),
                        ],
                        verbose_name="hours a week",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty, it is for everyone who has none of their own.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Feed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300, verbose_name="title")),
                (
                    "operation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("repair", "Repair"),
                            ("inspection", "Inspection"),
                            ("visit", "Visit"),
                            ("check", "Check"),
                            ("partial_overhaul", "Partial overhaul"),
                            ("general_overhaul", "General overhaul"),
                        ],
                        max_length=16,
                        verbose_name="operation",
                    ),
                ),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1 – Operator's adjustment"),
                            (2, "2 – Standard exchange by a qualified technician"),
                            (3, "3 – Diagnosis and repair by a specialist"),
                            (4, "4 – Major work by a supervised team"),
                            (5, "5 – Rebuild in a central workshop"),
                        ],
                        null=True,
                        verbose_name="maintenance level",
                    ),
                ),
                ("needs_stop", models.BooleanField(default=False, verbose_name="it needs a stop")),
                (
                    "urgency",
                    models.CharField(
                        choices=[
                            ("low", "Low"),
                            ("normal", "Normal"),
                            ("high", "High"),
                            ("emergency", "Emergency"),
                        ],
                        default="normal",
                        max_length=16,
                        verbose_name="urgency",
                    ),
                ),
                (
                    "planned_hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1000000")),
                        ],
                        verbose_name="planned person-hours",
                    ),
                ),
                ("procedure", models.TextField(blank=True, max_length=20000, verbose_name="procedure")),
                ("tools", models.TextField(blank=True, max_length=5000, verbose_name="tools")),
                (
                    "handling",
                    models.TextField(blank=True, max_length=5000, verbose_name="handling instructions"),
                ),
                ("safety", models.TextField(blank=True, max_length=5000, verbose_name="safety instructions")),
                ("search", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "as_round",
                    models.BooleanField(
                        default=False, verbose_name="one round for the family, with a line for each asset"
                    ),
                ),
                (
                    "renews",
                    models.BooleanField(
                        default=False,
                        help_text="Finishing it then ends a life, without a failure.",
                        verbose_name="it renews the asset",
                    ),
                ),
                (
                    "trigger",
                    models.CharField(
                        choices=[
                            ("calendar", "By the calendar"),
                            ("meter", "By a counter"),
                            ("either", "By the calendar or a counter, whichever comes first"),
                            ("condition", "When a reading crosses a limit"),
                            ("predictive", "Before a reading's trend reaches a limit"),
                        ],
                        default="calendar",
                        max_length=16,
                        verbose_name="when it is due",
                    ),
                ),
                (
                    "every",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(9999),
                        ],
                        verbose_name="every",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[("day", "days"), ("week", "weeks"), ("month", "months"), ("year", "years")],
                        max_length=16,
                        verbose_name="unit",
                    ),
                ),
                ("first_due", models.DateField(blank=True, null=True, verbose_name="first due on")),
                (
                    "from_completion",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise its dates are fixed, however early or late it is done.",
                        verbose_name="count from the last completion",
                    ),
                ),
                (
                    "meter_name",
                    models.CharField(
                        blank=True,
                        help_text="Its name, on the asset or on each asset of the family.",
                        max_length=100,
                        verbose_name="meter",
                    ),
                ),
                (
                    "meter_every",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="every, on the counter",
                    ),
                ),
                (
                    "first_total",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Left empty, one interval after the counter's present total.",
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="first due at",
                    ),
                ),
                (
                    "limit",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="limit",
                    ),
                ),
                (
                    "limit_side",
                    models.CharField(
                        choices=[("above", "Rising to the limit"), ("below", "Falling to the limit")],
                        default="above",
                        max_length=16,
                        verbose_name="direction",
                    ),
                ),
                (
                    "lead_days",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="How early its order is made. Left empty: 7 by the calendar, 14 by a trend, and otherwise none.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(366)],
                        verbose_name="days of notice",
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="it makes orders")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("since", models.DateField()),
                ("armed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("checked_on", models.DateField(blank=True, null=True)),
                (
                    "asset",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "assignees",
                    models.ManyToManyField(
                        blank=True, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="assigned to"
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        blank=True,
                        help_text="Finishing it then ends that component's life, and not the asset's.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.componenttype",
                        verbose_name="or it replaces only this component",
                    ),
                ),
                (
                    "contractor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.company",
                        verbose_name="contractor",
                    ),
                ),
                (
                    "cost_account",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty, that of the asset.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.costaccount",
                        verbose_name="cost account",
                    ),
                ),
                (
                    "covers",
                    models.ManyToManyField(
                        blank=True,
                        help_text="A more frequent task is left out when this one falls due near it.",
                        related_name="covered_by",
                        to="workorders.plan",
                        verbose_name="it also covers",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "crew",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.crew",
                        verbose_name="in-house team",
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.family",
                        verbose_name="or a whole family",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.meter",
                        verbose_name="meter",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Occurrence",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=60)),
                ("due_on", models.DateField(verbose_name="due on")),
                (
                    "due_total",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="due at",
                    ),
                ),
                ("crossed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "fate",
                    models.CharField(
                        choices=[
                            ("ordered", "Ordered"),
                            ("absorbed", "Covered by a larger task"),
                            ("missed", "Missed"),
                        ],
                        default="ordered",
                        max_length=16,
                        verbose_name="outcome",
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.asset"
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="occurrences",
                        to="workorders.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("plan", "asset", "key"), name="occurrence_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="PlanStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("tick", "To tick"),
                            ("measurement", "Measurement"),
                            ("note", "Note"),
                            ("photo", "Photo"),
                            ("permit", "Permit"),
                            ("lockout", "Lock-out"),
                        ],
                        default="tick",
                        help_text="Permits and lock-outs must be ticked before work starts.",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("text", models.CharField(max_length=500, verbose_name="what to do")),
                (
                    "low",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="lowest acceptable",
                    ),
                ),
                (
                    "high",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="highest acceptable",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="unit")),
                (
                    "meter_name",
                    models.CharField(
                        blank=True,
                        help_text="For a measurement.",
                        max_length=100,
                        verbose_name="also a reading of the meter named",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="workorders.plan",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="from")),
                (
                    "hourly",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("10000000")),
                        ],
                        verbose_name="cost of an hour",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty, it is for everyone who has none of their own.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["-valid_from", "pk"],
            },
        ),
        migrations.CreateModel(
            name="WorkOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=300, verbose_name="title")),
                (
                    "operation",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("repair", "Repair"),
                            ("inspection", "Inspection"),
                            ("visit", "Visit"),
                            ("check", "Check"),
                            ("partial_overhaul", "Partial overhaul"),
                            ("general_overhaul", "General overhaul"),
                        ],
                        max_length=16,
                        verbose_name="operation",
                    ),
                ),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[
                            (1, "1 – Operator's adjustment"),
                            (2, "2 – Standard exchange by a qualified technician"),
                            (3, "3 – Diagnosis and repair by a specialist"),
                            (4, "4 – Major work by a supervised team"),
                            (5, "5 – Rebuild in a central workshop"),
                        ],
                        null=True,
                        verbose_name="maintenance level",
                    ),
                ),
                ("needs_stop", models.BooleanField(default=False, verbose_name="it needs a stop")),
                (
                    "urgency",
                    models.CharField(
                        choices=[
                            ("low", "Low"),
                            ("normal", "Normal"),
                            ("high", "High"),
                            ("emergency", "Emergency"),
                        ],
                        default="normal",
                        max_length=16,
                        verbose_name="urgency",
                    ),
                ),
                (
                    "planned_hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1000000")),
                        ],
                        verbose_name="planned person-hours",
                    ),
                ),
                ("procedure", models.TextField(blank=True, max_length=20000, verbose_name="procedure")),
                ("tools", models.TextField(blank=True, max_length=5000, verbose_name="tools")),
                (
                    "handling",
                    models.TextField(blank=True, max_length=5000, verbose_name="handling instructions"),
                ),
                ("safety", models.TextField(blank=True, max_length=5000, verbose_name="safety instructions")),
                ("search", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField(default=1)),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("corrective", "Corrective"),
                            ("scheduled", "Scheduled"),
                            ("condition", "Condition-based"),
                            ("predictive", "Predictive"),
                            ("improvement", "Improvement"),
                        ],
                        default="corrective",
                        max_length=16,
                        verbose_name="kind of maintenance",
                    ),
                ),
                (
                    "fix",
                    models.CharField(
                        blank=True,
                        choices=[("temporary", "Temporary fix"), ("final", "Final repair")],
                        max_length=16,
                        verbose_name="kind of repair",
                    ),
                ),
                (
                    "renews",
                    models.BooleanField(
                        default=False,
                        help_text="Finishing it then ends a life, without a failure.",
                        verbose_name="it renews the asset",
                    ),
                ),
                ("is_generated", models.BooleanField(default=False)),
                ("is_simulated", models.BooleanField(default=False, verbose_name="simulated")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("planned", "Planned"),
                            ("in_progress", "In progress"),
                            ("on_hold", "On hold"),
                            ("done", "Done"),
                            ("closed", "Closed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                (
                    "hold_reason",
                    models.CharField(
                        blank=True,
                        choices=[("parts", "Parts"), ("access", "Access"), ("weather", "Weather")],
                        max_length=16,
                        verbose_name="waiting for",
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                ("prepare_by", models.DateField(blank=True, null=True, verbose_name="to be prepared before")),
                ("planned_start", models.DateField(blank=True, null=True, verbose_name="planned start")),
                ("planned_end", models.DateField(blank=True, null=True, verbose_name="planned end")),
                (
                    "due_on",
                    models.DateField(
                        blank=True,
                        help_text="Past this day it is overdue. Left empty, past its planned end.",
                        null=True,
                        verbose_name="due on",
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("prepared_at", models.DateTimeField(blank=True, null=True)),
                ("scheduled_at", models.DateTimeField(blank=True, null=True)),
                ("done_at", models.DateTimeField(blank=True, null=True)),
                ("approved_at", models.DateTimeField(blank=True, null=True)),
                ("cancelled_at", models.DateTimeField(blank=True, null=True)),
                ("state_found", models.TextField(blank=True, max_length=5000, verbose_name="state found")),
                ("work_done", models.TextField(blank=True, max_length=10000, verbose_name="work done")),
                (
                    "recommendations",
                    models.TextField(blank=True, max_length=5000, verbose_name="recommendations"),
                ),
                ("started_at", models.DateTimeField(blank=True, null=True, verbose_name="real start")),
                ("ended_at", models.DateTimeField(blank=True, null=True, verbose_name="real end")),
                (
                    "stop_started_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="planned stop began"),
                ),
                (
                    "stop_ended_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="planned stop ended"),
                ),
                ("holds", models.JSONField(blank=True, default=list)),
                ("restores", models.BooleanField(default=False)),
                (
                    "hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="person-hours",
                    ),
                ),
                (
                    "cost",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="cost",
                    ),
                ),
                ("has_unpriced", models.BooleanField(default=False)),
                ("reminded_of", models.DateField(blank=True, null=True)),
                (
                    "approved_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="approved by",
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "assignees",
                    models.ManyToManyField(
                        blank=True, related_name="+", to=settings.AUTH_USER_MODEL, verbose_name="assigned to"
                    ),
                ),
                (
                    "contractor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.company",
                        verbose_name="contractor",
                    ),
                ),
                (
                    "cost_account",
                    models.ForeignKey(
                        blank=True,
                        help_text="Left empty, that of the asset.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.costaccount",
                        verbose_name="cost account",
                    ),
                ),
                (
                    "crew",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.crew",
                        verbose_name="in-house team",
                    ),
                ),
                (
                    "done_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="done by",
                    ),
                ),
                (
                    "failure",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="failures.failure",
                        verbose_name="failure",
                    ),
                ),
                (
                    "follows",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="follow_ups",
                        to="workorders.workorder",
                        verbose_name="follows the temporary fix",
                    ),
                ),
                (
                    "prepared_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="prepared by",
                    ),
                ),
                (
                    "preparer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="to be prepared by",
                    ),
                ),
                (
                    "scheduled_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="scheduled by",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["-number"],
                "indexes": [
                    models.Index(fields=["site", "status"], name="workorders__site_id_f50dee_idx"),
                    models.Index(fields=["site", "planned_start"], name="workorders__site_id_b7dbc3_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("site", "number"), name="order_number_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Step",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("tick", "To tick"),
                            ("measurement", "Measurement"),
                            ("note", "Note"),
                            ("photo", "Photo"),
                            ("permit", "Permit"),
                            ("lockout", "Lock-out"),
                        ],
                        default="tick",
                        help_text="Permits and lock-outs must be ticked before work starts.",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("text", models.CharField(max_length=500, verbose_name="what to do")),
                (
                    "low",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="lowest acceptable",
                    ),
                ),
                (
                    "high",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="highest acceptable",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="unit")),
                (
                    "meter_name",
                    models.CharField(
                        blank=True,
                        help_text="For a measurement.",
                        max_length=100,
                        verbose_name="also a reading of the meter named",
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[("ok", "OK"), ("failed", "Not OK"), ("skipped", "Not done")],
                        max_length=16,
                        verbose_name="outcome",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="value",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=1000, verbose_name="note")),
                ("answered_at", models.DateTimeField(blank=True, null=True)),
                (
                    "answered_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "occurrence",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="workorders.occurrence",
                    ),
                ),
                (
                    "photo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="attachments.attachment",
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.reading",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="workorders.workorder",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OrderPart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reservation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="order_part",
                        to="inventory.reservation",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "stock",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="inventory.stock"
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="workorders.workorder",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("order", "stock"), name="stock_is_on_an_order_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="OrderLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="order_lines",
                        to="assets.asset",
                    ),
                ),
                (
                    "renewal",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="line",
                        to="failures.renewal",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="workorders.workorder",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("order", "asset"), name="asset_is_on_an_order_once")
                ],
            },
        ),
        migrations.AddField(
            model_name="occurrence",
            name="order",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="occurrences",
                to="workorders.workorder",
                verbose_name="work order",
            ),
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("labour", "Labour"),
                            ("parts", "Parts"),
                            ("equipment", "Equipment used"),
                            ("fuel", "Fuel"),
                            ("consumable", "Consumables"),
                            ("outside", "Outside costs"),
                        ],
                        default="labour",
                        max_length=16,
                        verbose_name="kind",
                    ),
                ),
                ("day", models.DateField(verbose_name="date")),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                (
                    "hours",
                    models.DecimalField(
                        blank=True,
                        decimal_places=2,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("10000")),
                        ],
                        verbose_name="hours",
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=300, verbose_name="description")),
                (
                    "quantity",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="quantity",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="unit")),
                (
                    "amount",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-100000000000")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="cost",
                    ),
                ),
                (
                    "added_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "movement",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="inventory.movement",
                    ),
                ),
                (
                    "person",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="workorders.workorder",
                    ),
                ),
            ],
            options={
                "ordering": ["day", "pk"],
                "indexes": [models.Index(fields=["site", "day"], name="workorders__site_id_8357f2_idx")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("hours", None), ("kind", "labour")),
                        fields=("person",),
                        name="person_has_one_timer",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="WorkRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                (
                    "asset_state",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("degraded", "Degraded, but running"),
                            ("stopped", "Stopped"),
                        ],
                        default="running",
                        max_length=16,
                        verbose_name="state of the asset",
                    ),
                ),
                (
                    "noticed_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="noticed on"),
                ),
                ("description", models.TextField(max_length=5000, verbose_name="work wanted")),
                (
                    "urgency",
                    models.CharField(
                        choices=[
                            ("low", "Low"),
                            ("normal", "Normal"),
                            ("high", "High"),
                            ("emergency", "Emergency"),
                        ],
                        default="normal",
                        max_length=16,
                        verbose_name="urgency",
                    ),
                ),
                (
                    "department",
                    models.CharField(blank=True, max_length=100, verbose_name="requesting department"),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_simulated", models.BooleanField(default=False, verbose_name="simulated")),
                ("client_id", models.UUIDField(blank=True, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "Awaiting a decision"),
                            ("accepted", "Accepted"),
                            ("joined", "Joined"),
                            ("rejected", "Turned down"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="new",
                        max_length=16,
                        verbose_name="status",
                    ),
                ),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                ("search", models.TextField(blank=True)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "joined_to",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="joined",
                        to="workorders.workrequest",
                        verbose_name="joined to",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="workorders.workorder",
                        verbose_name="work order",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="requested by",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
                (
                    "step",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="workorders.step",
                    ),
                ),
            ],
            options={
                "ordering": ["-number"],
                "indexes": [models.Index(fields=["site", "status"], name="workorders__site_id_12d810_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("site", "number"), name="request_number_is_unique"),
                    models.UniqueConstraint(fields=("site", "client_id"), name="request_is_filed_once"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Budget",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "year",
                    models.PositiveSmallIntegerField(
                        validators=[
                            django.core.validators.MinValueValidator(1901),
                            django.core.validators.MaxValueValidator(2199),
                        ],
                        verbose_name="year",
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="budget",
                    ),
                ),
                (
                    "cost_account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.costaccount",
                        verbose_name="cost account",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="access.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "ordering": ["-year", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("cost_account", "year"), name="budget_is_unique")
                ],
            },
        ),
    ]

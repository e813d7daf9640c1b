import uuid

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("assets", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(default="failures", max_length=20)),
                ("file_name", models.CharField(max_length=255, verbose_name="file")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_simulated", models.BooleanField(default=False)),
                ("columns", models.JSONField(default=dict)),
                ("rows", models.JSONField(default=dict)),
                ("findings", models.JSONField(default=list)),
                ("failures_created", models.PositiveIntegerField(default=0, verbose_name="failures stored")),
                ("already_stored", models.PositiveIntegerField(default=0, verbose_name="already stored")),
                ("assets_created", models.PositiveIntegerField(default=0, verbose_name="assets added")),
                ("search", models.TextField()),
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
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, primary_key=True, serialize=False)),
                ("name", models.CharField(max_length=255)),
                ("content", models.BinaryField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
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
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Failure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("description", models.TextField(blank=True, max_length=10000, verbose_name="what was seen")),
                ("cause", models.TextField(blank=True, max_length=500, verbose_name="cause")),
                ("action", models.TextField(blank=True, max_length=10000, verbose_name="what was done")),
                (
                    "cost",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=15, null=True, verbose_name="cost"
                    ),
                ),
                ("stopped", models.BooleanField(default=True, verbose_name="it stopped the asset")),
                ("is_open", models.BooleanField(default=False, verbose_name="not yet restored")),
                ("failed_at", models.DateTimeField(verbose_name="failed")),
                ("found_at", models.DateTimeField(blank=True, null=True, verbose_name="found")),
                (
                    "repair_started_at",
                    models.DateTimeField(blank=True, null=True, verbose_name="repair started"),
                ),
                ("restored_at", models.DateTimeField(blank=True, null=True, verbose_name="restored")),
                ("date_only", models.BooleanField(default=False, verbose_name="time of failure unknown")),
                (
                    "end_date_only",
                    models.BooleanField(default=False, verbose_name="time of restoration unknown"),
                ),
                (
                    "stated_restart",
                    models.DateTimeField(blank=True, null=True, verbose_name="restart before the failure"),
                ),
                (
                    "stated_uptime",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(876600),
                        ],
                        verbose_name="stated uptime",
                    ),
                ),
                (
                    "stated_downtime",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(876600),
                        ],
                        verbose_name="stated downtime",
                    ),
                ),
                (
                    "stated_repair_time",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(876600),
                        ],
                        verbose_name="stated repair time",
                    ),
                ),
                (
                    "other_date",
                    models.DateTimeField(blank=True, null=True, verbose_name="other date in the file"),
                ),
                (
                    "uptime_from_dates",
                    models.BooleanField(default=False, verbose_name="trust the dates, not the stated uptime"),
                ),
                ("count", models.PositiveIntegerField(default=1)),
                ("source_row", models.PositiveIntegerField(blank=True, null=True)),
                ("fingerprint", models.CharField(blank=True, max_length=32)),
                ("is_simulated", models.BooleanField(default=False, verbose_name="simulated")),
                ("client_id", models.UUIDField(blank=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided on")),
                ("void_reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                ("downtime", models.FloatField(blank=True, null=True, verbose_name="downtime")),
                ("repair_time", models.FloatField(blank=True, null=True, verbose_name="repair time")),
                ("search", models.TextField(blank=True)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="failures",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.componenttype",
                        verbose_name="component",
                    ),
                ),
                (
                    "reported_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="failures",
                        to="failures.import",
                    ),
                ),
            ],
            options={
                "ordering": ["-failed_at", "-pk"],
                "indexes": [
                    models.Index(fields=["site", "failed_at"], name="failures_fa_site_id_5f8c75_idx"),
                    models.Index(fields=["asset", "failed_at"], name="failures_fa_asset_i_a3316d_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("site", "client_id"), name="failure_is_filed_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="ObservationPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField(verbose_name="from")),
                ("end", models.DateTimeField(verbose_name="until")),
                ("opened_by_failure", models.BooleanField(default=False)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="periods",
                        to="assets.asset",
                        verbose_name="asset",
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
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="periods",
                        to="failures.import",
                    ),
                ),
            ],
            options={
                "ordering": ["start", "pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gte", models.F("start"))), name="period_ends_later"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Renewal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="replaced on")),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="note")),
                ("stated_uptime", models.FloatField(blank=True, null=True)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="renewals",
                        to="assets.asset",
                        verbose_name="asset",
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
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="renewals",
                        to="failures.import",
                    ),
                ),
            ],
            options={
                "ordering": ["at", "pk"],
                "constraints": [models.UniqueConstraint(fields=("asset", "at"), name="renewal_is_unique")],
            },
        ),
    ]

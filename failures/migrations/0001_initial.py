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
        ("catalogues", "0001_initial"),
        ("imports", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("is_standard", models.BooleanField(default=False)),
                ("is_retired", models.BooleanField(default=False, verbose_name="no longer offered")),
                ("key", models.TextField(blank=True)),
                ("search", models.TextField(blank=True)),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("extrinsic", "Extrinsic: from outside the equipment"),
                            ("intrinsic", "Intrinsic: in the equipment itself"),
                        ],
                        max_length=10,
                        verbose_name="origin",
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
                "ordering": ["key"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("site", "key"), name="cause_is_unique")],
            },
        ),
        migrations.CreateModel(
            name="Mode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("is_standard", models.BooleanField(default=False)),
                ("is_retired", models.BooleanField(default=False, verbose_name="no longer offered")),
                ("key", models.TextField(blank=True)),
                ("search", models.TextField(blank=True)),
                ("code", models.CharField(blank=True, max_length=20, verbose_name="ISO 14224 code")),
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
                "ordering": ["key"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("site", "key"), name="mode_is_unique")],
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
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("imported", "Imported"),
                            ("reported", "Reported"),
                            ("analysed", "Analysed"),
                            ("validated", "Validated"),
                        ],
                        default="reported",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("analysed_at", models.DateTimeField(blank=True, null=True)),
                ("validated_at", models.DateTimeField(blank=True, null=True)),
                (
                    "nature",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mechanical", "Mechanical"),
                            ("electrical", "Electrical"),
                            ("electronic", "Electronic"),
                            ("hydraulic", "Hydraulic"),
                            ("pneumatic", "Pneumatic"),
                            ("other", "Other"),
                        ],
                        max_length=16,
                        verbose_name="nature",
                    ),
                ),
                (
                    "onset",
                    models.CharField(
                        blank=True,
                        choices=[("progressive", "Progressive"), ("sudden", "Sudden")],
                        max_length=16,
                        verbose_name="onset",
                    ),
                ),
                (
                    "extent",
                    models.CharField(
                        blank=True,
                        choices=[("partial", "Partial"), ("complete", "Complete")],
                        max_length=16,
                        verbose_name="extent",
                    ),
                ),
                (
                    "safety",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("no_injury", "No injury"),
                            ("injury_possible", "Injury possible"),
                            ("serious_risk", "Serious risk"),
                        ],
                        max_length=16,
                        verbose_name="safety",
                    ),
                ),
                (
                    "stop_length",
                    models.CharField(
                        blank=True,
                        choices=[("short", "Short"), ("fairly_long", "Fairly long"), ("long", "Long")],
                        max_length=16,
                        verbose_name="length of the stop",
                    ),
                ),
                (
                    "direct_cost",
                    models.CharField(
                        blank=True,
                        choices=[("low", "Low"), ("fairly_high", "Fairly high"), ("high", "High")],
                        max_length=16,
                        verbose_name="direct cost",
                    ),
                ),
                (
                    "production",
                    models.CharField(
                        blank=True,
                        choices=[("continues", "Continues"), ("slowed", "Slowed"), ("stopped", "Stopped")],
                        max_length=16,
                        verbose_name="production",
                    ),
                ),
                (
                    "criticality",
                    models.CharField(
                        blank=True,
                        choices=[("minor", "Minor"), ("major", "Major"), ("critical", "Critical")],
                        max_length=16,
                        verbose_name="criticality",
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("none", "No"),
                            ("sensor", "By a sensor"),
                            ("probe", "By a periodic probe"),
                            ("inspection", "By an inspection"),
                            ("other", "By other means"),
                        ],
                        max_length=16,
                        verbose_name="could it have been detected?",
                    ),
                ),
                (
                    "circumstances",
                    models.TextField(blank=True, max_length=5000, verbose_name="circumstances"),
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
                    "prevention",
                    models.TextField(blank=True, max_length=5000, verbose_name="what will prevent it"),
                ),
                ("who_is", models.TextField(blank=True, max_length=1000, verbose_name="Who – is")),
                ("who_is_not", models.TextField(blank=True, max_length=1000, verbose_name="Who – is not")),
                ("what_is", models.TextField(blank=True, max_length=1000, verbose_name="What – is")),
                ("what_is_not", models.TextField(blank=True, max_length=1000, verbose_name="What – is not")),
                ("where_is", models.TextField(blank=True, max_length=1000, verbose_name="Where – is")),
                (
                    "where_is_not",
                    models.TextField(blank=True, max_length=1000, verbose_name="Where – is not"),
                ),
                ("when_is", models.TextField(blank=True, max_length=1000, verbose_name="When – is")),
                ("when_is_not", models.TextField(blank=True, max_length=1000, verbose_name="When – is not")),
                ("how_much_is", models.TextField(blank=True, max_length=1000, verbose_name="How much – is")),
                (
                    "how_much_is_not",
                    models.TextField(blank=True, max_length=1000, verbose_name="How much – is not"),
                ),
                ("how_is", models.TextField(blank=True, max_length=1000, verbose_name="How – is")),
                ("how_is_not", models.TextField(blank=True, max_length=1000, verbose_name="How – is not")),
                (
                    "probable_cause",
                    models.TextField(blank=True, max_length=2000, verbose_name="probable cause"),
                ),
                (
                    "cause_check",
                    models.TextField(blank=True, max_length=2000, verbose_name="how it was checked"),
                ),
                ("root_cause", models.TextField(blank=True, max_length=2000, verbose_name="root cause")),
                (
                    "similar_equipment",
                    models.TextField(
                        blank=True, max_length=2000, verbose_name="similar equipment to look at"
                    ),
                ),
                ("description", models.TextField(blank=True, max_length=10000, verbose_name="what was seen")),
                ("cause", models.TextField(blank=True, max_length=500, verbose_name="cause, in words")),
                ("action", models.TextField(blank=True, max_length=10000, verbose_name="what was done")),
                (
                    "cost",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=15, null=True, verbose_name="cost"
                    ),
                ),
                ("stopped", models.BooleanField(default=True, verbose_name="it stopped the asset")),
                ("is_open", models.BooleanField(default=False, verbose_name="not yet restored")),
                (
                    "is_unrepaired",
                    models.BooleanField(default=False, verbose_name="ended by the asset's retirement"),
                ),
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
                ("version", models.PositiveIntegerField(default=1)),
                ("downtime", models.FloatField(blank=True, null=True, verbose_name="downtime")),
                ("repair_time", models.FloatField(blank=True, null=True, verbose_name="repair time")),
                ("search", models.TextField(blank=True)),
                (
                    "analysed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="analysed by",
                    ),
                ),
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
                    "cause_type",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="failures.cause",
                        verbose_name="cause",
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
                    "crew",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.crew",
                        verbose_name="crew",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.item",
                        verbose_name="serialised component",
                    ),
                ),
                (
                    "joined_to",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="other_reports",
                        to="failures.failure",
                        verbose_name="joined to",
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
                        verbose_name="meter reading",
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
                        to="imports.import",
                    ),
                ),
                (
                    "validated_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="validated by",
                    ),
                ),
                (
                    "mode",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="failures.mode",
                        verbose_name="failure mode",
                    ),
                ),
            ],
            options={
                "ordering": ["-failed_at", "-pk"],
                "indexes": [
                    models.Index(fields=["site", "failed_at"], name="failures_fa_site_id_5f8c75_idx"),
                    models.Index(fields=["asset", "failed_at"], name="failures_fa_asset_i_a3316d_idx"),
                    models.Index(fields=["site", "status"], name="failures_fa_site_id_6a15b5_idx"),
                    models.Index(fields=["site", "is_open"], name="failures_fa_site_id_0c0da7_idx"),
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
                        to="imports.import",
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
                        to="imports.import",
                    ),
                ),
            ],
            options={
                "ordering": ["at", "pk"],
                "constraints": [models.UniqueConstraint(fields=("asset", "at"), name="renewal_is_unique")],
            },
        ),
    ]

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
        ("catalogues", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ComponentType",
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
                "constraints": [
                    models.UniqueConstraint(fields=("site", "key"), name="componenttype_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Family",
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
                "constraints": [models.UniqueConstraint(fields=("site", "key"), name="family_is_unique")],
            },
        ),
        migrations.CreateModel(
            name="Characteristic",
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
                ("code", models.SlugField(blank=True, max_length=60, verbose_name="code")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("number", "Number"),
                            ("text", "Text"),
                            ("choice", "One of a list"),
                            ("yes_no", "Yes or no"),
                            ("date", "Date"),
                        ],
                        default="number",
                        max_length=10,
                        verbose_name="kind of value",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="unit")),
                (
                    "choices",
                    models.TextField(
                        blank=True,
                        help_text="One a line.",
                        max_length=2000,
                        verbose_name="values of the list",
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
                    "family",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="characteristics",
                        to="assets.family",
                        verbose_name="family",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("family", "code"), name="characteristic_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Asset",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60, verbose_name="code")),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("notes", models.TextField(blank=True, max_length=5000, verbose_name="notes")),
                (
                    "commissioned_on",
                    models.DateField(
                        blank=True,
                        help_text="Its first life starts then.",
                        null=True,
                        verbose_name="commissioned on",
                    ),
                ),
                (
                    "effect",
                    models.CharField(
                        choices=[
                            ("needed", "Needed: its parent stops when it stops"),
                            ("redundant", "Redundant: its parent stops when its whole group has stopped"),
                            ("none", "None: its parent keeps running"),
                        ],
                        default="needed",
                        max_length=10,
                        verbose_name="effect on its parent",
                    ),
                ),
                (
                    "recorded_since",
                    models.DateTimeField(
                        blank=True,
                        help_text="For an asset that joined after the site began recording. Earlier time is not counted as uptime.",
                        null=True,
                        verbose_name="its failures are recorded here since",
                    ),
                ),
                (
                    "characteristics",
                    models.JSONField(blank=True, default=dict, verbose_name="characteristics"),
                ),
                ("function", models.CharField(blank=True, max_length=300, verbose_name="function")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("type", models.CharField(blank=True, max_length=100, verbose_name="type")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial_number", models.CharField(blank=True, max_length=100, verbose_name="serial number")),
                (
                    "drawing_number",
                    models.CharField(blank=True, max_length=100, verbose_name="drawing number"),
                ),
                ("made_on", models.DateField(blank=True, null=True, verbose_name="made on")),
                (
                    "order_number",
                    models.CharField(blank=True, max_length=100, verbose_name="purchase order number"),
                ),
                (
                    "warranty_until",
                    models.DateField(blank=True, null=True, verbose_name="under warranty until"),
                ),
                (
                    "price_new",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="price new",
                    ),
                ),
                (
                    "downtime_cost",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100000000000")),
                        ],
                        verbose_name="cost of an hour of downtime",
                    ),
                ),
                ("location_code", models.CharField(blank=True, max_length=100, verbose_name="location code")),
                (
                    "latitude",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="In decimal degrees, negative to the south.",
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-90")),
                            django.core.validators.MaxValueValidator(Decimal("90")),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "longitude",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="In decimal degrees, negative to the west.",
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("-180")),
                            django.core.validators.MaxValueValidator(Decimal("180")),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "criticality",
                    models.CharField(
                        blank=True,
                        choices=[("vital", "Vital"), ("important", "Important"), ("secondary", "Secondary")],
                        help_text="Supervisors are notified when a vital asset stops.",
                        max_length=10,
                        verbose_name="criticality",
                    ),
                ),
                (
                    "serves_production",
                    models.BooleanField(blank=True, null=True, verbose_name="serves production"),
                ),
                (
                    "availability_target",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="In percent. Aids to navigation use 99.8, 99 or 97.",
                        max_digits=15,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("1")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                        verbose_name="availability target",
                    ),
                ),
                (
                    "time_base",
                    models.CharField(
                        choices=[
                            ("calendar", "Calendar hours"),
                            ("weekly", "Operating hours, so many a week"),
                            ("meter", "One of its counters"),
                        ],
                        default="calendar",
                        help_text="What its lives and its MTBF are measured in.",
                        max_length=10,
                        verbose_name="time base",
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
                        verbose_name="operating hours a week",
                    ),
                ),
                (
                    "own_state",
                    models.CharField(
                        choices=[("good", "Good"), ("degraded", "Degraded"), ("down", "Down")],
                        default="good",
                        max_length=10,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("good", "Good"), ("degraded", "Degraded"), ("down", "Down")],
                        default="good",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("retired_at", models.DateTimeField(blank=True, null=True, verbose_name="retired on")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("history_version", models.PositiveBigIntegerField(default=0)),
                ("code_key", models.TextField()),
                ("search", models.TextField()),
                (
                    "cost_account",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.costaccount",
                        verbose_name="cost account",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="children",
                        to="assets.asset",
                        verbose_name="part of",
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
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="catalogues.company",
                        verbose_name="supplier",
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
                        verbose_name="family",
                    ),
                ),
            ],
            options={
                "ordering": ["code_key"],
                "indexes": [
                    models.Index(
                        fields=["site", "parent", "code_key"], name="assets_asse_site_id_595882_idx"
                    ),
                    models.Index(fields=["site", "state"], name="assets_asse_site_id_63fcfd_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("site", "code_key"), name="asset_code_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("serial_number", models.CharField(max_length=100, verbose_name="serial number")),
                ("model", models.CharField(blank=True, max_length=200, verbose_name="maker and model")),
                (
                    "earlier_hours",
                    models.FloatField(
                        default=0,
                        help_text="If it had been used before its first fitting here.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="hours of earlier service",
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=5000, verbose_name="notes")),
                ("scrapped_at", models.DateTimeField(blank=True, null=True, verbose_name="scrapped on")),
                ("key", models.TextField(blank=True)),
                ("search", models.TextField(blank=True)),
                (
                    "asset",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="assets.asset",
                        verbose_name="fitted on",
                    ),
                ),
                (
                    "component",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="assets.componenttype",
                        verbose_name="component",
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
                "ordering": ["component", "key"],
                "constraints": [
                    models.UniqueConstraint(fields=("component", "key"), name="serial_number_is_unique")
                ],
            },
        ),
        migrations.CreateModel(
            name="Fitting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fitted_at", models.DateTimeField(verbose_name="fitted")),
                ("removed_at", models.DateTimeField(blank=True, null=True, verbose_name="removed")),
                ("reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fittings",
                        to="assets.asset",
                        verbose_name="asset",
                    ),
                ),
                (
                    "fitted_by",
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
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="fittings", to="assets.item"
                    ),
                ),
            ],
            options={
                "ordering": ["-fitted_at", "-pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("removed_at", None)),
                        fields=("item",),
                        name="item_is_in_one_place",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("counter", "Counter: it only goes up, as running hours do"),
                            ("gauge", "Measuring point: it goes up and down, as a temperature does"),
                        ],
                        default="counter",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        help_text="Such as h, km, cycles, °C, µm or Ω.", max_length=20, verbose_name="unit"
                    ),
                ),
                (
                    "rolls_over_at",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="For a counter. Left empty, it is the next power of ten: 100,000 after 99,990.",
                        max_digits=15,
                        null=True,
                        verbose_name="returns to zero at",
                    ),
                ),
                ("is_retired", models.BooleanField(default=False, verbose_name="no longer read")),
                ("search", models.TextField(blank=True)),
                (
                    "asset",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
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
            ],
            options={
                "ordering": ["is_retired", "pk"],
            },
        ),
        migrations.AddField(
            model_name="asset",
            name="time_meter",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="assets.meter",
                verbose_name="counter of its lives",
            ),
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="read on")),
                ("value", models.DecimalField(decimal_places=3, max_digits=15, verbose_name="value")),
                (
                    "change",
                    models.CharField(
                        blank=True,
                        choices=[("replaced", "Replaced"), ("rolled_over", "Rolled over")],
                        max_length=12,
                        verbose_name="the counter was",
                    ),
                ),
                (
                    "started_from",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="Zero if left empty.",
                        max_digits=15,
                        null=True,
                        verbose_name="the new counter started from",
                    ),
                ),
                (
                    "total",
                    models.DecimalField(
                        blank=True, decimal_places=3, max_digits=15, null=True, verbose_name="total"
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="note")),
                ("is_simulated", models.BooleanField(default=False, verbose_name="simulated")),
                ("client_id", models.UUIDField(blank=True, null=True)),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided on")),
                ("void_reason", models.CharField(blank=True, max_length=300, verbose_name="reason")),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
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
                (
                    "taken_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["at", "pk"],
                "indexes": [models.Index(fields=["meter", "at"], name="assets_read_meter_i_211052_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("site", "client_id"), name="reading_is_filed_once")
                ],
            },
        ),
        migrations.AddField(
            model_name="meter",
            name="last_reading",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="assets.reading",
            ),
        ),
        migrations.CreateModel(
            name="RedundancyGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("key", models.TextField()),
                (
                    "parent",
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
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("parent", "key"), name="group_is_unique_under_parent")
                ],
            },
        ),
        migrations.AddField(
            model_name="asset",
            name="redundancy_group",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="members",
                to="assets.redundancygroup",
                verbose_name="redundant group",
            ),
        ),
    ]

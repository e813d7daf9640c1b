import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
    ]

    operations = [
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
                ("retired_at", models.DateTimeField(blank=True, null=True, verbose_name="retired on")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("history_version", models.PositiveBigIntegerField(default=0)),
                ("code_key", models.TextField()),
                ("search", models.TextField()),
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
            ],
            options={
                "ordering": ["code_key"],
            },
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
                ("key", models.TextField()),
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
                "constraints": [
                    models.UniqueConstraint(fields=("site", "key"), name="component_type_is_unique")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="redundancygroup",
            constraint=models.UniqueConstraint(fields=("parent", "key"), name="group_is_unique_under_parent"),
        ),
        migrations.AddIndex(
            model_name="asset",
            index=models.Index(fields=["site", "parent", "code_key"], name="assets_asse_site_id_595882_idx"),
        ),
        migrations.AddConstraint(
            model_name="asset",
            constraint=models.UniqueConstraint(fields=("site", "code_key"), name="asset_code_is_unique"),
        ),
    ]

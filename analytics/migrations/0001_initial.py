import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("access", "0001_initial"),
        ("assets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Indicators",
            fields=[
                (
                    "asset",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="indicators",
                        serialize=False,
                        to="assets.asset",
                    ),
                ),
                ("history_version", models.BigIntegerField(default=-1)),
                ("format", models.PositiveIntegerField(default=0)),
                ("computed_at", models.DateTimeField(null=True)),
                ("claimed_until", models.DateTimeField(null=True)),
                ("last_error", models.TextField(blank=True)),
                ("study", models.TextField(blank=True)),
                ("lives", models.TextField(blank=True)),
                ("is_unit", models.BooleanField(default=False)),
                ("is_group", models.BooleanField(default=False)),
                ("is_simulated", models.BooleanField(default=False)),
                ("failures", models.IntegerField(null=True)),
                ("stoppages", models.IntegerField(null=True)),
                ("counted_stoppages", models.IntegerField(null=True)),
                ("repairs", models.IntegerField(default=0)),
                ("doubts", models.IntegerField(default=0)),
                ("uptime", models.FloatField(null=True)),
                ("downtime", models.FloatField(null=True)),
                ("mtbf", models.FloatField(null=True)),
                ("mttr", models.FloatField(null=True)),
                ("availability", models.FloatField(null=True)),
                ("observed_availability", models.FloatField(null=True)),
                ("beta", models.FloatField(null=True)),
                ("eta", models.FloatField(null=True)),
                ("interval", models.FloatField(null=True)),
                ("verdict", models.CharField(blank=True, max_length=20)),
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
                "abstract": False,
            },
        ),
    ]

from typing import Any

from django.db import migrations, models
from django.utils import timezone


def trust_the_present(apps: Any, _editor: Any) -> None:
    """Someone is there to upgrade it, so an installation that was long stopped need not wait for them."""
    if apps.get_model("audit", "Entry").objects.exists():
        apps.get_model("jobs", "Clock").objects.create(pk=1, trusted_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_setback"), ("audit", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Clock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("trusted_at", models.DateTimeField()),
            ],
        ),
        migrations.RunPython(trust_the_present, migrations.RunPython.noop),
    ]

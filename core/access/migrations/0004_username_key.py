import unicodedata
from collections import Counter
from typing import Any

from django.db import migrations, models


def give_keys(apps: Any, _schema_editor: object) -> None:
    """Accounts whose names differ only by case all stay, each with its own rank."""
    users = apps.get_model("access", "User").objects
    seen: Counter[str] = Counter()
    for pk, username in list(users.order_by("pk").values_list("pk", "username")):
        key = unicodedata.normalize("NFKC", username).strip().upper().lower()
        users.filter(pk=pk).update(username_key=key, namesake_rank=seen[key])
        seen[key] += 1


class Migration(migrations.Migration):
    dependencies = [("access", "0003_closed_sites_and_first_steps")]

    operations = [
        migrations.RemoveConstraint(model_name="user", name="username_is_unique"),
        migrations.AddField(
            model_name="user",
            name="username_key",
            field=models.TextField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="user",
            name="namesake_rank",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                fields=("username_key", "namesake_rank"), name="username_key_is_unique"
            ),
        ),
        migrations.RunPython(give_keys, migrations.RunPython.noop),
    ]

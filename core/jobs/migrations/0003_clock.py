from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_setback")]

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
    ]

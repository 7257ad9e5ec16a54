from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="SealKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("subject", models.TextField(verbose_name="issued to")),
                ("issuer", models.TextField(verbose_name="issued by")),
                (
                    "fingerprint",
                    models.CharField(db_index=True, max_length=64, verbose_name="SHA-256 fingerprint"),
                ),
                ("self_made", models.BooleanField(verbose_name="made by labcal")),
                ("valid_until", models.DateTimeField(verbose_name="valid until")),
                (
                    "created_at",
                    models.DateTimeField(default=labcal.lab.clock.now, verbose_name="in use from"),
                ),
                ("chain", models.TextField()),
                ("private_key", models.TextField()),
            ],
            options={
                "verbose_name": "seal key",
            },
        ),
    ]

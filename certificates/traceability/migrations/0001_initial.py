import django.db.models.deletion
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("certificates", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Recalculation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("engine_version", models.CharField(max_length=40, verbose_name="engine version")),
                ("found_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="found")),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recalculations",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
            ],
            options={
                "verbose_name": "recalculation",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("certificate", "engine_version"), name="one_recalculation_a_version"
                    )
                ],
            },
        ),
    ]

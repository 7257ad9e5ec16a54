import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bench", "0001_initial"),
        ("lab", "0001_initial"),
        ("register", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="LogFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("options", models.JSONField(blank=True, default=dict, verbose_name="how it is read")),
                ("uploaded_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="uploaded")),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="file",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="log_files",
                        to="bench.session",
                        verbose_name="session",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "readings file",
            },
        ),
        migrations.CreateModel(
            name="EarlierCalibration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("calibrated_on", models.DateField(verbose_name="calibrated")),
                (
                    "certificate_number",
                    models.CharField(blank=True, max_length=100, verbose_name="certificate number"),
                ),
                ("issuer", models.CharField(blank=True, max_length=200, verbose_name="issued by")),
                (
                    "unit",
                    models.CharField(
                        choices=[("°C", "°C"), ("°F", "°F"), ("K", "K")], max_length=4, verbose_name="unit"
                    ),
                ),
                ("results", models.JSONField(blank=True, default=list, verbose_name="results")),
                ("imported_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="imported")),
                ("voided", models.BooleanField(default=False, verbose_name="voided")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="earlier_calibrations",
                        to="register.equipment",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "pdf",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="PDF",
                    ),
                ),
                (
                    "spreadsheet",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="spreadsheet",
                    ),
                ),
            ],
            options={
                "verbose_name": "imported calibration",
            },
        ),
        migrations.CreateModel(
            name="ParsedLog",
            fields=[
                (
                    "log_file",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="importing.logfile",
                    ),
                ),
                ("language", models.CharField(max_length=10)),
                ("progress", models.FloatField(default=0)),
                ("touched_at", models.DateTimeField(db_index=True)),
                ("refusal", models.TextField(blank=True)),
                ("packed", models.BinaryField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="LogImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("layout", models.CharField(db_index=True, max_length=64, verbose_name="layout")),
                ("mapping", models.JSONField(verbose_name="mapping")),
                ("windows", models.JSONField(verbose_name="windows")),
                (
                    "log_file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="imports",
                        to="importing.logfile",
                        verbose_name="file",
                    ),
                ),
            ],
            options={
                "verbose_name": "import of readings",
            },
        ),
    ]

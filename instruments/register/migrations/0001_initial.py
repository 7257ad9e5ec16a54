import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import instruments.register.models
import labcal.lab.clock
import labcal.lab.models.base


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lab", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=500, verbose_name="address")),
                ("code", models.CharField(blank=True, max_length=60, verbose_name="customer code")),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=instruments.register.models.certificate_languages,
                        help_text="Left empty, it is the laboratory's.",
                        max_length=8,
                        verbose_name="language of certificates",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Only staff see these.", max_length=2000, verbose_name="notes"
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
            ],
            options={
                "verbose_name": "customer",
                "indexes": [models.Index(fields=["name"], name="register_cu_name_752d61_idx")],
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("phone", models.CharField(blank=True, max_length=60, verbose_name="telephone")),
                (
                    "notified",
                    models.BooleanField(default=True, verbose_name="gets an e-mail about each certificate"),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "user",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contact",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contacts",
                        to="register.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "contact",
            },
        ),
        migrations.CreateModel(
            name="Equipment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("description", models.CharField(max_length=200, verbose_name="description")),
                ("maker", models.CharField(blank=True, max_length=100, verbose_name="maker")),
                ("model", models.CharField(blank=True, max_length=100, verbose_name="model")),
                ("serial_number", models.CharField(blank=True, max_length=100, verbose_name="serial number")),
                ("asset_number", models.CharField(blank=True, max_length=100, verbose_name="asset number")),
                (
                    "sensor",
                    models.CharField(
                        blank=True,
                        help_text="Such as pt100, K or thermistor.",
                        max_length=20,
                        verbose_name="sensor",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[("°C", "°C"), ("°F", "°F"), ("K", "K")],
                        default="°C",
                        max_length=4,
                        verbose_name="unit",
                    ),
                ),
                (
                    "resolution",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="resolution"),
                ),
                (
                    "range_from",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="range from"),
                ),
                (
                    "range_to",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="range to"),
                ),
                ("tolerance", models.JSONField(blank=True, null=True, verbose_name="tolerance")),
                (
                    "diameter",
                    labcal.lab.models.base.NumberText(
                        blank=True, max_length=40, verbose_name="probe diameter (mm)"
                    ),
                ),
                (
                    "interval_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The owner's choice, for reminders.",
                        null=True,
                        verbose_name="calibration interval (months)",
                    ),
                ),
                (
                    "last_calibrated_on",
                    models.DateField(blank=True, null=True, verbose_name="last calibrated"),
                ),
                ("due_on", models.DateField(blank=True, db_index=True, null=True, verbose_name="due")),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Only staff see these.", max_length=2000, verbose_name="notes"
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="register.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "instrument",
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=100, unique=True, verbose_name="number")),
                ("order_number", models.CharField(blank=True, max_length=100, verbose_name="order number")),
                ("received_on", models.DateField(default=labcal.lab.clock.today, verbose_name="received")),
                ("promised_on", models.DateField(blank=True, null=True, verbose_name="promised for")),
                (
                    "certificate_name",
                    models.CharField(
                        blank=True,
                        help_text="Only if it is not the customer's.",
                        max_length=200,
                        verbose_name="name on the certificate",
                    ),
                ),
                (
                    "certificate_address",
                    models.TextField(blank=True, max_length=500, verbose_name="address on the certificate"),
                ),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=instruments.register.models.certificate_languages,
                        help_text="Left empty, it is the customer's.",
                        max_length=8,
                        verbose_name="language of certificates",
                    ),
                ),
                (
                    "notes",
                    models.TextField(
                        blank=True, help_text="Only staff see these.", max_length=2000, verbose_name="notes"
                    ),
                ),
                ("closed_on", models.DateField(blank=True, db_index=True, null=True, verbose_name="closed")),
                (
                    "contact",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="register.contact",
                        verbose_name="contact",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="register.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "received_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="received by",
                    ),
                ),
            ],
            options={
                "verbose_name": "job",
            },
        ),
        migrations.CreateModel(
            name="JobItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("condition", models.CharField(max_length=500, verbose_name="condition on receipt")),
                ("accessories", models.CharField(blank=True, max_length=500, verbose_name="accessories")),
                (
                    "request",
                    models.TextField(blank=True, max_length=2000, verbose_name="what the customer asks for"),
                ),
                (
                    "decision_rule",
                    models.CharField(
                        choices=[
                            ("guarded-nonbinary", "Guard band, with conditional verdicts"),
                            ("guarded-binary", "Guard band, pass or fail"),
                            ("simple", "Simple acceptance"),
                            ("probability", "95 percent probability of conformity"),
                            ("none", "No statement of conformity"),
                        ],
                        max_length=30,
                        verbose_name="agreed decision rule",
                    ),
                ),
                (
                    "due_date_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Only if the customer asks for one.",
                        null=True,
                        verbose_name="print a due date after (months)",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("received", "Received"),
                            ("in-progress", "Being calibrated"),
                            ("in-review", "In review"),
                            ("done", "Ready for dispatch"),
                            ("dispatched", "Dispatched"),
                            ("uncalibrated", "Returned uncalibrated"),
                        ],
                        db_index=True,
                        default="received",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("dispatched_on", models.DateField(blank=True, null=True, verbose_name="dispatched")),
                ("dispatch_note", models.CharField(blank=True, max_length=500, verbose_name="dispatch note")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="register.equipment",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="register.job",
                        verbose_name="job",
                    ),
                ),
                (
                    "method",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.method",
                        verbose_name="method",
                    ),
                ),
            ],
            options={
                "verbose_name": "item",
            },
        ),
        migrations.AddIndex(
            model_name="equipment",
            index=models.Index(fields=["customer", "due_on"], name="register_eq_custome_21d6d7_idx"),
        ),
        migrations.AddConstraint(
            model_name="jobitem",
            constraint=models.UniqueConstraint(
                fields=("job", "instrument"),
                name="an_instrument_once_a_job",
                violation_error_message="This instrument is in the job already.",
            ),
        ),
    ]

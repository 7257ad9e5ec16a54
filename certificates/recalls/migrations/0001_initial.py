import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("register", "0004_agreed_points"),
    ]

    operations = [
        migrations.CreateModel(
            name="RecallPolicy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=False, verbose_name="recall e-mails are on")),
                (
                    "days_before",
                    models.PositiveSmallIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(14),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="days before the due date",
                    ),
                ),
            ],
            options={
                "verbose_name": "recall e-mails",
            },
        ),
        migrations.CreateModel(
            name="CalibrationRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("asked_on", models.DateField(default=labcal.lab.clock.today, verbose_name="requested")),
                ("order_number", models.CharField(blank=True, max_length=100, verbose_name="order number")),
                (
                    "wishes",
                    models.TextField(
                        blank=True,
                        help_text="Such as other points than last time, or the day by which you need them back.",
                        max_length=2000,
                        verbose_name="wishes",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Expected"), ("received", "Received"), ("cancelled", "Cancelled")],
                        db_index=True,
                        default="open",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("cause", models.TextField(blank=True, max_length=2000, verbose_name="reason")),
                (
                    "contact",
                    models.ForeignKey(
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
                        related_name="requests",
                        to="register.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="customer_request",
                        to="register.job",
                        verbose_name="job",
                    ),
                ),
            ],
            options={
                "verbose_name": "request",
            },
        ),
        migrations.CreateModel(
            name="RecallChoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stopped", models.BooleanField(default=False, verbose_name="reminders stopped")),
                (
                    "contact",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recall_choice",
                        to="register.contact",
                        verbose_name="contact",
                    ),
                ),
            ],
            options={
                "verbose_name": "choice of reminders",
            },
        ),
        migrations.CreateModel(
            name="Recall",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_on", models.DateField(verbose_name="due")),
                ("sent_on", models.DateField(default=labcal.lab.clock.today, verbose_name="sent")),
                (
                    "contact",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recalls",
                        to="register.contact",
                        verbose_name="contact",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="recalls",
                        to="register.equipment",
                        verbose_name="instrument",
                    ),
                ),
            ],
            options={
                "verbose_name": "reminder",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contact", "instrument", "due_on"), name="one_recall_a_due_date"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RequestedItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requested",
                        to="register.equipment",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="recalls.calibrationrequest",
                        verbose_name="request",
                    ),
                ),
            ],
            options={
                "verbose_name": "item",
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("request", "instrument"), name="an_instrument_once_a_request"
                    )
                ],
            },
        ),
    ]

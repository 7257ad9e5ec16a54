import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock
import labcal.lab.models.base


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lab", "0001_initial"),
        ("register", "0001_initial"),
        ("standards", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Point",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("channel", models.CharField(blank=True, max_length=60, verbose_name="channel")),
                (
                    "phase",
                    models.CharField(
                        blank=True,
                        choices=[("as-found", "As found"), ("as-left", "As left")],
                        max_length=10,
                        verbose_name="phase",
                    ),
                ),
                ("tolerance", models.JSONField(blank=True, null=True, verbose_name="tolerance")),
                ("removed", models.BooleanField(default=False, verbose_name="removed")),
            ],
            options={
                "verbose_name": "point",
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("outline", models.JSONField(verbose_name="points, standards and set-up")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "method",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="lab.method",
                        verbose_name="method",
                    ),
                ),
                (
                    "saved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="saved by",
                    ),
                ),
            ],
            options={
                "verbose_name": "plan",
            },
        ),
        migrations.CreateModel(
            name="HeldReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("uid", models.CharField(max_length=64, unique=True, verbose_name="identifier")),
                ("series", models.CharField(max_length=60, verbose_name="series")),
                ("row", models.PositiveSmallIntegerField(verbose_name="row")),
                ("typed", models.CharField(blank=True, max_length=100, verbose_name="as typed")),
                ("value", labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="value")),
                ("excluded", models.CharField(blank=True, max_length=300, verbose_name="excluded because")),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("observed_at", models.DateTimeField(blank=True, null=True, verbose_name="observed")),
                ("shared", models.BooleanField(default=False, verbose_name="of the whole run")),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[("taken", "Taken"), ("declined", "Not taken")],
                        max_length=10,
                        verbose_name="decision",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held",
                        to="bench.point",
                        verbose_name="point",
                    ),
                ),
            ],
            options={
                "verbose_name": "held reading",
            },
        ),
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("rows", models.PositiveSmallIntegerField(verbose_name="readings at each point")),
                (
                    "method",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.method",
                        verbose_name="method",
                    ),
                ),
            ],
            options={
                "verbose_name": "run",
            },
        ),
        migrations.CreateModel(
            name="Conditions",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(default=labcal.lab.clock.today, verbose_name="date")),
                ("values", models.JSONField(blank=True, default=dict, verbose_name="environment")),
                (
                    "monitor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="standards.standard",
                        verbose_name="environment monitor",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="standards.source",
                        verbose_name="source",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="conditions",
                        to="bench.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "conditions",
            },
        ),
        migrations.CreateModel(
            name="Session",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("tolerance", models.JSONField(blank=True, null=True, verbose_name="tolerance")),
                ("channels", models.JSONField(blank=True, default=list, verbose_name="channels")),
                ("setup", models.JSONField(blank=True, default=dict, verbose_name="set-up")),
                (
                    "inspection",
                    models.CharField(blank=True, max_length=500, verbose_name="visual inspection"),
                ),
                (
                    "place",
                    models.CharField(
                        blank=True,
                        help_text="Only if not in the laboratory.",
                        max_length=300,
                        verbose_name="place of calibration",
                    ),
                ),
                (
                    "departures",
                    models.TextField(blank=True, max_length=2000, verbose_name="departures from the method"),
                ),
                (
                    "adjustment",
                    models.TextField(blank=True, max_length=2000, verbose_name="adjustment or repair"),
                ),
                (
                    "remarks",
                    models.TextField(blank=True, max_length=2000, verbose_name="remarks for the certificate"),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "In review"),
                            ("approved", "Approved"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("started_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="started")),
                ("submitted_at", models.DateTimeField(blank=True, null=True, verbose_name="submitted")),
                (
                    "submitted_hash",
                    models.CharField(blank=True, max_length=64, verbose_name="worksheet hash"),
                ),
                (
                    "approved_hash",
                    models.CharField(blank=True, max_length=64, verbose_name="approved worksheet's hash"),
                ),
                (
                    "return_comment",
                    models.TextField(blank=True, max_length=2000, verbose_name="reviewer's comment"),
                ),
                (
                    "amendment_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for the amendment"),
                ),
                (
                    "basis",
                    models.JSONField(blank=True, default=dict, verbose_name="standards' data and policy"),
                ),
                (
                    "keeps_basis",
                    models.BooleanField(default=False, verbose_name="keeps the approved standards' data"),
                ),
                (
                    "function",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="standards.standardfunction",
                        verbose_name="function calibrated",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="register.equipment",
                        verbose_name="instrument",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="register.jobitem",
                        verbose_name="item",
                    ),
                ),
                (
                    "method",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.method",
                        verbose_name="method",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="bench.run",
                        verbose_name="run",
                    ),
                ),
                (
                    "started_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="started by",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="submitted by",
                    ),
                ),
            ],
            options={
                "verbose_name": "session",
            },
        ),
        migrations.AddField(
            model_name="point",
            name="session",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="points",
                to="bench.session",
                verbose_name="session",
            ),
        ),
        migrations.CreateModel(
            name="StandardUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("role", models.CharField(max_length=40, verbose_name="role")),
                (
                    "conditions",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="bench.conditions",
                        verbose_name="conditions",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="standards.standardfunction",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "verbose_name": "use of a standard",
            },
        ),
        migrations.CreateModel(
            name="Visit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField(verbose_name="place in the order")),
                ("nominal", labcal.lab.models.base.NumberText(max_length=40, verbose_name="nominal")),
                ("unit", models.CharField(max_length=4, verbose_name="unit")),
                ("values", models.JSONField(blank=True, default=dict, verbose_name="details")),
                (
                    "conditions",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="visits",
                        to="bench.conditions",
                        verbose_name="conditions",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="visits",
                        to="bench.run",
                        verbose_name="run",
                    ),
                ),
            ],
            options={
                "verbose_name": "visit",
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("uid", models.CharField(max_length=64, unique=True, verbose_name="identifier")),
                ("series", models.CharField(max_length=60, verbose_name="series")),
                ("row", models.PositiveSmallIntegerField(verbose_name="row")),
                ("typed", models.CharField(blank=True, max_length=100, verbose_name="as typed")),
                ("value", labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="value")),
                ("excluded", models.CharField(blank=True, max_length=300, verbose_name="excluded because")),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("observed_at", models.DateTimeField(blank=True, null=True, verbose_name="observed")),
                (
                    "previous",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="in place of"),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="imported from",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="bench.point",
                        verbose_name="point",
                    ),
                ),
                (
                    "visit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="bench.visit",
                        verbose_name="visit",
                    ),
                ),
            ],
            options={
                "verbose_name": "reading",
            },
        ),
        migrations.AddField(
            model_name="point",
            name="visit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="points",
                to="bench.visit",
                verbose_name="visit",
            ),
        ),
        migrations.AddIndex(
            model_name="session",
            index=models.Index(fields=["state", "id"], name="bench_sessi_state_15eea8_idx"),
        ),
        migrations.AddConstraint(
            model_name="standarduse",
            constraint=models.UniqueConstraint(fields=("conditions", "role"), name="one_standard_a_role"),
        ),
    ]

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock
import labcal.lab.models.base
import labcal.lab.models.laboratory


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("lab", "0001_initial"),
        ("register", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ScopeRange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided")),
                (
                    "void_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for voiding"),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                (
                    "procedure",
                    models.CharField(
                        blank=True,
                        choices=labcal.lab.models.laboratory.procedures,
                        max_length=60,
                        verbose_name="procedure",
                    ),
                ),
                (
                    "sensor",
                    models.CharField(
                        blank=True,
                        help_text="Such as pt100 or K. Left empty, any.",
                        max_length=20,
                        verbose_name="sensor",
                    ),
                ),
                (
                    "function",
                    models.CharField(
                        blank=True,
                        choices=[("source", "Source"), ("measure", "Measure")],
                        max_length=20,
                        verbose_name="calibrator's function",
                    ),
                ),
                ("range_from", labcal.lab.models.base.NumberText(max_length=40, verbose_name="from (°C)")),
                ("range_to", labcal.lab.models.base.NumberText(max_length=40, verbose_name="to (°C)")),
                ("expanded", labcal.lab.models.base.NumberText(max_length=40, verbose_name="CMC")),
                (
                    "per_degree",
                    labcal.lab.models.base.NumberText(
                        blank=True, max_length=40, verbose_name="plus, per degree"
                    ),
                ),
                ("unit", models.CharField(default="°C", max_length=20, verbose_name="unit of the CMC")),
                ("valid_from", models.DateField(verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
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
                    "voided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="voided by",
                    ),
                ),
            ],
            options={
                "verbose_name": "scope range",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("liquid-bath", "Liquid bath"),
                            ("dry-block", "Dry block"),
                            ("fluidised-bath", "Fluidised bath"),
                            ("furnace", "Furnace"),
                            ("blackbody", "Blackbody"),
                            ("lamp", "Tungsten strip lamp"),
                        ],
                        default="liquid-bath",
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                (
                    "bore",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="Of a dry block's usual insert.",
                        max_length=40,
                        verbose_name="bore (mm)",
                    ),
                ),
                (
                    "emissivity",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="Of a blackbody; 1 for a lamp.",
                        max_length=40,
                        verbose_name="emissivity",
                    ),
                ),
                (
                    "emissivity_half_width",
                    labcal.lab.models.base.NumberText(
                        blank=True, max_length=40, verbose_name="emissivity known within (±)"
                    ),
                ),
                (
                    "equipment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="source",
                        to="register.equipment",
                        verbose_name="equipment",
                    ),
                ),
            ],
            options={
                "verbose_name": "source",
            },
        ),
        migrations.CreateModel(
            name="Standard",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("thermometer", "Reference thermometer"),
                            ("readout", "Readout"),
                            ("multimeter", "Multimeter"),
                            ("bridge", "Resistance bridge"),
                            ("resistor", "Standard resistor"),
                            ("simulator", "Simulator"),
                            ("radiation-thermometer", "Radiation thermometer"),
                            ("lamp", "Tungsten strip lamp"),
                            ("fixed-point-cell", "Fixed-point cell"),
                            ("environment-monitor", "Environment monitor"),
                        ],
                        default="thermometer",
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                (
                    "fixed_point",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("e-H2", "Triple point of equilibrium hydrogen"),
                            ("~17.0K", "Hydrogen near 17 K"),
                            ("~20.3K", "Hydrogen near 20.3 K"),
                            ("Ne", "Triple point of neon"),
                            ("O2", "Triple point of oxygen"),
                            ("Ar", "Triple point of argon"),
                            ("Hg", "Triple point of mercury"),
                            ("TPW", "Triple point of water"),
                            ("Ga", "Melting point of gallium"),
                            ("In", "Freezing point of indium"),
                            ("Sn", "Freezing point of tin"),
                            ("Zn", "Freezing point of zinc"),
                            ("Al", "Freezing point of aluminium"),
                            ("Ag", "Freezing point of silver"),
                        ],
                        max_length=8,
                        verbose_name="fixed point",
                    ),
                ),
                (
                    "equipment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standard",
                        to="register.equipment",
                        verbose_name="equipment",
                    ),
                ),
            ],
            options={
                "verbose_name": "standard",
            },
        ),
        migrations.CreateModel(
            name="StandardFunction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="Such as DC voltage. A standard with one function needs no name for it.",
                        max_length=100,
                        verbose_name="function",
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("°C", "°C"),
                            ("Ω", "Ω"),
                            ("Ω/Ω", "Ω/Ω"),
                            ("mV", "mV"),
                            ("A", "A"),
                            ("%RH", "%RH"),
                        ],
                        default="°C",
                        max_length=8,
                        verbose_name="unit",
                    ),
                ),
                (
                    "resolution",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="resolution"),
                ),
                (
                    "sensitivity",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="For a readout that is certified in Ω or mV but read in °C.",
                        max_length=40,
                        verbose_name="sensitivity (°C per unit)",
                    ),
                ),
                (
                    "drift_specification",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="Used until two calibrations show the real drift.",
                        max_length=40,
                        verbose_name="drift specification (±)",
                    ),
                ),
                (
                    "drift_ranges",
                    models.JSONField(blank=True, default=list, verbose_name="drift specification by ranges"),
                ),
                (
                    "correction_limit",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="The forecast says when the correction would leave it.",
                        max_length=40,
                        verbose_name="limit of the correction (±)",
                    ),
                ),
                (
                    "check_limit",
                    labcal.lab.models.base.NumberText(
                        blank=True,
                        help_text="A check beyond it takes the standard out of service.",
                        max_length=40,
                        verbose_name="check limit (±)",
                    ),
                ),
                (
                    "check_interval_days",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="days between checks"
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="functions",
                        to="standards.standard",
                        verbose_name="standard",
                    ),
                ),
            ],
            options={
                "verbose_name": "function",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Check",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided")),
                (
                    "void_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for voiding"),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                ("date", models.DateField(verbose_name="checked on")),
                (
                    "at",
                    labcal.lab.models.base.NumberText(blank=True, max_length=40, verbose_name="checked at"),
                ),
                ("deviation", labcal.lab.models.base.NumberText(max_length=40, verbose_name="deviation")),
                (
                    "limit",
                    labcal.lab.models.base.NumberText(
                        blank=True, max_length=40, verbose_name="check limit (±)"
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
                    "voided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="voided by",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="checks",
                        to="standards.standardfunction",
                        verbose_name="function",
                    ),
                ),
            ],
            options={
                "verbose_name": "check",
                "ordering": ["date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided")),
                (
                    "void_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for voiding"),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                ("confirmed_at", models.DateTimeField(blank=True, null=True, verbose_name="confirmed")),
                ("date", models.DateField(verbose_name="calibrated on")),
                ("due", models.DateField(verbose_name="due")),
                (
                    "certificate_number",
                    models.CharField(db_index=True, max_length=100, verbose_name="certificate number"),
                ),
                ("issuer", models.CharField(max_length=200, verbose_name="issued by")),
                ("in_house", models.BooleanField(default=False, verbose_name="in-house")),
                (
                    "given_as_errors",
                    models.BooleanField(default=False, verbose_name="the certificate gives errors"),
                ),
                ("points", models.JSONField(blank=True, default=list, verbose_name="points")),
                ("curve", models.JSONField(blank=True, null=True, verbose_name="curve")),
                (
                    "adjusted",
                    models.BooleanField(default=False, verbose_name="adjusted before this calibration"),
                ),
                ("as_found", models.JSONField(blank=True, default=list, verbose_name="as found")),
                (
                    "fit_degree",
                    models.PositiveSmallIntegerField(blank=True, null=True, verbose_name="degree of the fit"),
                ),
                (
                    "interpolation_half_width",
                    labcal.lab.models.base.NumberText(
                        blank=True, max_length=40, verbose_name="interpolation error (±)"
                    ),
                ),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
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
                    "scan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="scan",
                    ),
                ),
                (
                    "voided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="voided by",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calibrations",
                        to="standards.standardfunction",
                        verbose_name="function",
                    ),
                ),
            ],
            options={
                "verbose_name": "calibration",
                "ordering": ["date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Survey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("entered_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="entered")),
                ("voided_at", models.DateTimeField(blank=True, null=True, verbose_name="voided")),
                (
                    "void_reason",
                    models.TextField(blank=True, max_length=2000, verbose_name="reason for voiding"),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                ("confirmed_at", models.DateTimeField(blank=True, null=True, verbose_name="confirmed")),
                ("date", models.DateField(verbose_name="surveyed on")),
                ("due", models.DateField(blank=True, null=True, verbose_name="due")),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("readings", "Computed from readings"),
                            ("report", "Figures from a survey report"),
                            ("maker", "The maker's figures"),
                        ],
                        max_length=20,
                        verbose_name="basis",
                    ),
                ),
                ("readings", models.JSONField(blank=True, default=list, verbose_name="readings")),
                ("points", models.JSONField(verbose_name="points")),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="confirmed by",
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
                    "scan",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="scan",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="surveys",
                        to="standards.source",
                        verbose_name="source",
                    ),
                ),
                (
                    "voided_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="voided by",
                    ),
                ),
            ],
            options={
                "verbose_name": "survey",
                "ordering": ["date", "pk"],
            },
        ),
    ]

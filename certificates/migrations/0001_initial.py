import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock
import labcal.lab.models.laboratory


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bench", "0001_initial"),
        ("lab", "0001_initial"),
        ("register", "0001_initial"),
        ("standards", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Certificate",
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
                            ("certificate", "Calibration certificate"),
                            ("verification-record", "Verification record"),
                            ("verification-certificate", "Verification certificate"),
                        ],
                        max_length=40,
                        verbose_name="kind",
                    ),
                ),
                ("number", models.CharField(max_length=100, unique=True, verbose_name="number")),
                ("code", models.CharField(max_length=16, unique=True, verbose_name="code")),
                (
                    "procedure",
                    models.CharField(
                        choices=labcal.lab.models.laboratory.procedures,
                        max_length=60,
                        verbose_name="procedure",
                    ),
                ),
                ("language", models.CharField(max_length=8, verbose_name="language")),
                ("item", models.CharField(max_length=600, verbose_name="item")),
                ("calibrated_on", models.DateField(verbose_name="calibrated")),
                ("issued_on", models.DateField(db_index=True, verbose_name="issued")),
                ("due_on", models.DateField(blank=True, null=True, verbose_name="due")),
                ("verdict", models.CharField(blank=True, max_length=20, verbose_name="verdict")),
                ("stamp_number", models.CharField(blank=True, max_length=100, verbose_name="stamp number")),
                ("engine_version", models.CharField(max_length=40, verbose_name="engine version")),
                ("content_hash", models.CharField(max_length=64, verbose_name="content's hash")),
            ],
            options={
                "verbose_name": "certificate",
            },
        ),
        migrations.CreateModel(
            name="Approval",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("approved_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="approved")),
                ("version", models.BigIntegerField(verbose_name="version reviewed")),
                ("worksheet_hash", models.CharField(max_length=64, verbose_name="worksheet's hash")),
                (
                    "acknowledged",
                    models.JSONField(blank=True, default=list, verbose_name="warnings acknowledged"),
                ),
                ("independent", models.BooleanField(verbose_name="independent")),
                (
                    "reviewer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="reviewer",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="approvals",
                        to="bench.session",
                        verbose_name="session",
                    ),
                ),
            ],
            options={
                "verbose_name": "approval",
            },
        ),
        migrations.CreateModel(
            name="Amendment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reason",
                    models.TextField(
                        help_text="Printed on the new certificate, and sent to the customer.",
                        max_length=1000,
                        verbose_name="reason",
                    ),
                ),
                ("corrections", models.JSONField(blank=True, default=dict, verbose_name="corrections")),
                (
                    "newer_data",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise the results are worked out from the same data as the first time.",
                        verbose_name="take in the newer data of standards, sources, scope and policy",
                    ),
                ),
                ("opened_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="opened")),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("issued", "Issued"), ("abandoned", "Abandoned")],
                        db_index=True,
                        default="open",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                (
                    "opened_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="opened by",
                    ),
                ),
                (
                    "amends",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="certificates.approval",
                        verbose_name="amends",
                    ),
                ),
                (
                    "approval",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendment",
                        to="certificates.approval",
                        verbose_name="approval",
                    ),
                ),
            ],
            options={
                "verbose_name": "amendment",
            },
        ),
        migrations.CreateModel(
            name="RenderOrder",
            fields=[
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="order",
                        serialize=False,
                        to="certificates.certificate",
                    ),
                ),
                ("queued_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("held_until", models.DateTimeField(default=django.utils.timezone.now)),
                ("tries", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
            ],
        ),
        migrations.AddField(
            model_name="certificate",
            name="approval",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to="certificates.approval",
                verbose_name="approval",
            ),
        ),
        migrations.AddField(
            model_name="certificate",
            name="customer",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to="register.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="certificate",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to="register.equipment",
                verbose_name="instrument",
            ),
        ),
        migrations.AddField(
            model_name="certificate",
            name="job",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="certificates",
                to="register.job",
                verbose_name="job",
            ),
        ),
        migrations.AddField(
            model_name="certificate",
            name="replaces",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="replacement",
                to="certificates.certificate",
                verbose_name="replaces",
            ),
        ),
        migrations.CreateModel(
            name="FrozenContent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField(verbose_name="content")),
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="frozen",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
            ],
            options={
                "verbose_name": "frozen content",
            },
        ),
        migrations.CreateModel(
            name="Rendition",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rendition",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
                (
                    "dcc",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lab.storedfile",
                        verbose_name="DCC",
                    ),
                ),
                (
                    "pdf",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rendition",
                        to="lab.storedfile",
                        verbose_name="PDF",
                    ),
                ),
            ],
            options={
                "verbose_name": "sealed PDF",
            },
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
                ("role", models.CharField(max_length=60, verbose_name="role")),
                ("used_on", models.DateField(verbose_name="used")),
                ("points", models.JSONField(blank=True, verbose_name="points")),
                (
                    "calibration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="standards.calibration",
                        verbose_name="calibration",
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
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
            name="Standing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("in-force", "Valid"),
                            ("superseded", "Superseded"),
                            ("withdrawn", "Withdrawn"),
                            ("cancelled", "Stamp cancelled"),
                        ],
                        db_index=True,
                        default="in-force",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                ("since", models.DateField(default=labcal.lab.clock.today, verbose_name="since")),
                ("cause", models.TextField(blank=True, max_length=2000, verbose_name="reason")),
                (
                    "cancelled_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellations",
                        to="certificates.certificate",
                        verbose_name="failed verification",
                    ),
                ),
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standing",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
            ],
            options={
                "verbose_name": "state",
            },
        ),
        migrations.AddConstraint(
            model_name="approval",
            constraint=models.UniqueConstraint(fields=("session", "version"), name="one_approval_a_version"),
        ),
        migrations.AddConstraint(
            model_name="amendment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "abandoned"), _negated=True),
                fields=("amends",),
                name="one_amendment_an_approval",
                violation_error_message="This certificate has an amendment already.",
            ),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["customer", "id"], name="certificate_custome_5d9ae6_idx"),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["kind", "id"], name="certificate_kind_b6c40c_idx"),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["procedure", "id"], name="certificate_procedu_59aba8_idx"),
        ),
        migrations.AddConstraint(
            model_name="certificate",
            constraint=models.UniqueConstraint(fields=("approval", "kind"), name="one_document_a_kind"),
        ),
        migrations.AddIndex(
            model_name="standarduse",
            index=models.Index(fields=["function", "used_on"], name="certificate_functio_39f20d_idx"),
        ),
    ]

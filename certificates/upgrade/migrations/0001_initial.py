import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bench", "0002_method_version"),
        ("certificates", "0001_initial"),
        ("standards", "0002_reference_details"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="KnownReference",
            fields=[
                (
                    "function",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="standards.standardfunction",
                    ),
                ),
                ("nature", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method_version", models.PositiveSmallIntegerField(verbose_name="version of the rules")),
                ("digest", models.CharField(max_length=64, verbose_name="assessment's hash")),
                ("reason", models.TextField(max_length=2000, verbose_name="reason")),
                ("decided_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="decided")),
                (
                    "certificate",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="decisions",
                        to="certificates.certificate",
                        verbose_name="certificate",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
            ],
            options={
                "verbose_name": "decision",
            },
        ),
        migrations.CreateModel(
            name="MovedNumbers",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method_version", models.PositiveSmallIntegerField(verbose_name="version of the rules")),
                ("submitted_at", models.DateTimeField(verbose_name="submitted")),
                ("differences", models.JSONField(verbose_name="differences")),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="bench.session",
                        verbose_name="session",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of results",
            },
        ),
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method_version", models.PositiveSmallIntegerField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("pending", "Not yet assessed"),
                            ("changes", "Would change"),
                            ("unknown", "Waiting for your answer"),
                            ("warned", "New warnings"),
                            ("unreadable", "Korean text may not show"),
                            ("lacks", "Only lack a new input"),
                            ("same", "Unchanged"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("differences", models.JSONField(default=list)),
                ("remarks", models.JSONField(default=list)),
                ("digest", models.CharField(blank=True, max_length=64)),
                ("scope_event", models.BigIntegerField(blank=True, db_index=True, null=True)),
                (
                    "certificate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="assessments",
                        to="certificates.certificate",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["method_version", "outcome", "id"], name="upgrade_ass_method__466605_idx"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("certificate", "method_version"), name="one_assessment_a_version"
                    )
                ],
            },
        ),
    ]

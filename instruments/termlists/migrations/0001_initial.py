import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="TermList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
            ],
            options={
                "verbose_name": "term list",
            },
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="revision")),
                (
                    "quantity",
                    models.CharField(
                        choices=[("error", "Error"), ("correction", "Correction"), ("value", "Value")],
                        default="error",
                        help_text="Only an error can be held to a tolerance.",
                        max_length=20,
                        verbose_name="kind of result",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20, verbose_name="unit of the result")),
                (
                    "nominal_unit",
                    models.CharField(blank=True, max_length=20, verbose_name="unit of the points"),
                ),
                (
                    "definition",
                    models.CharField(
                        help_text="A sentence for the certificate, such as: The error is the indication minus the reference.",
                        max_length=500,
                        verbose_name="what the result is",
                    ),
                ),
                ("terms", models.JSONField(verbose_name="terms")),
                (
                    "reason",
                    models.CharField(blank=True, max_length=500, verbose_name="reason for the revision"),
                ),
                ("saved_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="saved")),
                (
                    "saved_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="saved by",
                    ),
                ),
                (
                    "term_list",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="revisions",
                        to="termlists.termlist",
                        verbose_name="term list",
                    ),
                ),
            ],
            options={
                "verbose_name": "revision of a term list",
                "constraints": [
                    models.UniqueConstraint(fields=("term_list", "number"), name="one_revision_a_number")
                ],
            },
        ),
    ]

import django.contrib.auth.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models

import labcal.lab.clock
import labcal.lab.models.laboratory


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Attempt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(db_index=True, max_length=64)),
                ("expires_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Laboratory",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.TextField(max_length=500, verbose_name="address")),
                (
                    "country",
                    models.CharField(
                        blank=True,
                        choices=labcal.lab.models.laboratory.countries,
                        max_length=2,
                        verbose_name="country",
                    ),
                ),
                ("phone", models.CharField(blank=True, max_length=60, verbose_name="telephone")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail address")),
                ("website", models.CharField(blank=True, max_length=200, verbose_name="website")),
                (
                    "accreditation_body",
                    models.CharField(blank=True, max_length=200, verbose_name="accreditation body"),
                ),
                (
                    "accreditation_number",
                    models.CharField(blank=True, max_length=100, verbose_name="accreditation number"),
                ),
                ("is_demo", models.BooleanField(default=False, verbose_name="demonstration")),
                (
                    "type_a",
                    models.CharField(
                        choices=[("mean", "Of the mean, s/√n"), ("single", "Of a single reading, s")],
                        default="mean",
                        max_length=20,
                        verbose_name="type A uncertainty",
                    ),
                ),
                (
                    "coverage",
                    models.CharField(
                        choices=[
                            ("student-t", "Student's t at the effective degrees of freedom"),
                            ("k2-from-10", "2 from ten degrees of freedom up, else Student's t"),
                            ("k2", "Always 2"),
                            ("convolution", "From the convolved distribution"),
                        ],
                        default="student-t",
                        max_length=20,
                        verbose_name="coverage factor",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "1"), (2, "2")], default=2, verbose_name="significant digits of U"
                    ),
                ),
                (
                    "rounding",
                    models.CharField(
                        choices=[("nearest", "To nearest"), ("up", "Up")],
                        default="nearest",
                        max_length=20,
                        verbose_name="rounding of U",
                    ),
                ),
                (
                    "decision_rule",
                    models.CharField(
                        choices=[
                            ("guarded-nonbinary", "Guard band, with conditional verdicts"),
                            ("guarded-binary", "Guard band, pass or fail"),
                            ("simple", "Simple acceptance"),
                            ("probability", "95 percent probability of conformity"),
                        ],
                        default="guarded-nonbinary",
                        max_length=30,
                        verbose_name="usual decision rule",
                    ),
                ),
                (
                    "second_person",
                    models.BooleanField(
                        default=True,
                        help_text="Nobody approves their own session or confirms their own entry of a standard's calibration. Turn this off only in a one-person laboratory; the change is recorded.",
                        verbose_name="a second person checks",
                    ),
                ),
                (
                    "reviewers_need_totp",
                    models.BooleanField(default=False, verbose_name="reviewers must use two-step sign-in"),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("en", "English"), ("th", "ไทย"), ("ko", "한국어"), ("vi", "Tiếng Việt")],
                        default="en",
                        max_length=8,
                        verbose_name="language",
                    ),
                ),
                (
                    "time_zone",
                    models.CharField(
                        default="UTC",
                        max_length=60,
                        validators=[labcal.lab.models.laboratory.validate_time_zone],
                        verbose_name="time zone",
                    ),
                ),
                (
                    "decimal_mark",
                    models.CharField(
                        choices=[(".", "Point (20.15)"), (",", "Comma (20,15)")],
                        default=".",
                        max_length=1,
                        verbose_name="decimal mark",
                    ),
                ),
                (
                    "date_style",
                    models.CharField(
                        choices=[
                            ("iso", "2026-03-02"),
                            ("dmy", "02/03/2026"),
                            ("long", "2 March 2026"),
                            ("buddhist", "2 March B.E. 2569 (Buddhist era)"),
                        ],
                        default="iso",
                        max_length=20,
                        verbose_name="date style",
                    ),
                ),
                (
                    "paper_size",
                    models.CharField(
                        choices=[("A4", "A4"), ("letter", "US Letter")],
                        default="A4",
                        max_length=10,
                        verbose_name="paper size",
                    ),
                ),
            ],
            options={
                "verbose_name": "laboratory",
            },
        ),
        migrations.CreateModel(
            name="Method",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", models.CharField(max_length=200, verbose_name="title")),
                (
                    "procedure",
                    models.CharField(
                        choices=labcal.lab.models.laboratory.procedures,
                        max_length=60,
                        verbose_name="procedure",
                    ),
                ),
                ("document_number", models.CharField(max_length=60, verbose_name="document number")),
                ("revision", models.CharField(max_length=30, verbose_name="revision")),
                (
                    "description",
                    models.TextField(
                        blank=True,
                        help_text="Printed on the certificate.",
                        max_length=2000,
                        verbose_name="description",
                    ),
                ),
                ("retired", models.BooleanField(default=False, verbose_name="retired")),
            ],
            options={
                "verbose_name": "method",
            },
        ),
        migrations.CreateModel(
            name="OutgoingMail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200, unique=True)),
                ("recipient", models.EmailField(max_length=254)),
                ("subject", models.CharField(max_length=300)),
                ("body", models.TextField()),
                ("created_at", models.DateTimeField(default=labcal.lab.clock.now)),
                ("next_try_at", models.DateTimeField(default=labcal.lab.clock.now)),
                ("tries", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("sent_at", models.DateTimeField(db_index=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="name")),
                ("media_type", models.CharField(max_length=100)),
                ("size", models.BigIntegerField()),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("created_at", models.DateTimeField(default=labcal.lab.clock.now)),
            ],
            options={
                "verbose_name": "file",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=254,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                        verbose_name="user name",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="full name")),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail address")),
                (
                    "function",
                    models.CharField(
                        blank=True,
                        help_text="Printed under the name on certificates.",
                        max_length=200,
                        verbose_name="function",
                    ),
                ),
                ("is_technician", models.BooleanField(default=False, verbose_name="technician")),
                ("is_reviewer", models.BooleanField(default=False, verbose_name="reviewer")),
                ("is_manager", models.BooleanField(default=False, verbose_name="manager")),
                ("is_customer", models.BooleanField(default=False, verbose_name="customer")),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "language",
                    models.CharField(
                        blank=True,
                        choices=[("en", "English"), ("th", "ไทย"), ("ko", "한국어"), ("vi", "Tiếng Việt")],
                        max_length=8,
                        verbose_name="language",
                    ),
                ),
                ("totp_secret", models.CharField(blank=True, max_length=64)),
                ("totp_step", models.BigIntegerField(default=0)),
            ],
            options={
                "verbose_name": "user",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("username"),
                        name="one_user_name_in_any_case",
                        violation_error_message="This user name is taken.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("is_customer", False),
                            models.Q(("is_manager", False), ("is_reviewer", False), ("is_technician", False)),
                            _connector="OR",
                        ),
                        name="customers_are_not_staff",
                        violation_error_message="A customer's user cannot hold a staff role.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="created")),
                ("revoked_at", models.DateTimeField(blank=True, null=True, verbose_name="revoked")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "API token",
            },
        ),
        migrations.CreateModel(
            name="FileChunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sha256", models.CharField(max_length=64)),
                ("position", models.PositiveIntegerField()),
                ("content", models.BinaryField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("sha256", "position"), name="one_chunk_a_position")
                ],
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        choices=[
                            ("job", "Jobs"),
                            ("certificate", "Calibration certificates"),
                            ("verification-record", "Verification records"),
                            ("verification-certificate", "Verification certificates"),
                            ("stamp", "Verification stamps"),
                        ],
                        max_length=40,
                        unique=True,
                        verbose_name="series",
                    ),
                ),
                (
                    "pattern",
                    models.CharField(
                        help_text="{number} is the count, and {number:4} pads it to four digits. Also {year}, {yy} and {be}.",
                        max_length=60,
                        verbose_name="pattern",
                    ),
                ),
                ("next_number", models.PositiveIntegerField(default=1, verbose_name="next number")),
                (
                    "restart_yearly",
                    models.BooleanField(default=True, verbose_name="start again at 1 each year"),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                (
                    "laboratory",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="series",
                        to="lab.laboratory",
                        verbose_name="laboratory",
                    ),
                ),
            ],
            options={
                "verbose_name": "number series",
            },
        ),
        migrations.CreateModel(
            name="SearchEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=60)),
                ("object_id", models.BigIntegerField()),
                ("text", models.TextField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("object_id", "kind"), name="one_search_entry")
                ],
            },
        ),
        migrations.AddField(
            model_name="laboratory",
            name="accreditation_mark",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lab.storedfile",
                verbose_name="accreditation mark",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="logo",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="lab.storedfile",
                verbose_name="logo",
            ),
        ),
        migrations.CreateModel(
            name="AuditEvent",
            fields=[
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
                ("action", models.CharField(max_length=60)),
                ("subject_type", models.CharField(max_length=60)),
                ("subject_id", models.BigIntegerField()),
                ("subject_name", models.CharField(max_length=200)),
                ("parent_type", models.CharField(max_length=60)),
                ("parent_id", models.BigIntegerField()),
                ("changes", models.TextField()),
                ("reason", models.TextField(blank=True)),
                ("hash", models.CharField(max_length=64)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["subject_type", "subject_id", "id"], name="lab_auditev_subject_e38e35_idx"
                    ),
                    models.Index(
                        fields=["parent_type", "parent_id", "id"], name="lab_auditev_parent__9a8548_idx"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Authorisation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("may_perform", models.BooleanField(default=False, verbose_name="may perform")),
                ("may_approve", models.BooleanField(default=False, verbose_name="may approve")),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorisations",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
                (
                    "method",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorisations",
                        to="lab.method",
                        verbose_name="method",
                    ),
                ),
            ],
            options={
                "verbose_name": "authorisation",
                "constraints": [models.UniqueConstraint(fields=("method", "user"), name="one_authorisation")],
            },
        ),
        migrations.CreateModel(
            name="IssuedNumber",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("count", models.PositiveIntegerField(verbose_name="count")),
                ("text", models.CharField(max_length=100, unique=True, verbose_name="number")),
                ("issued_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="issued")),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="issued",
                        to="lab.numberseries",
                        verbose_name="series",
                    ),
                ),
            ],
            options={
                "verbose_name": "issued number",
                "constraints": [
                    models.UniqueConstraint(fields=("series", "year", "count"), name="one_number_a_count")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="laboratory",
            constraint=models.CheckConstraint(condition=models.Q(("id", 1)), name="one_laboratory"),
        ),
    ]

import django.db.models.deletion
from django.db import migrations, models

import labcal.lab.clock


class Migration(migrations.Migration):
    dependencies = [
        ("lab", "0002_environment_limits"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClockJump",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("expected_at", models.DateTimeField(verbose_name="from")),
                ("shown_at", models.DateTimeField(verbose_name="to")),
                ("last_event", models.BigIntegerField(verbose_name="last audit event before it")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "Awaits the manager"),
                            ("right", "The clock was right"),
                            ("wrong", "The clock was wrong"),
                        ],
                        default="open",
                        max_length=20,
                        verbose_name="state",
                    ),
                ),
                (
                    "first_wrong_event",
                    models.BigIntegerField(
                        blank=True, null=True, verbose_name="first wrongly dated audit event"
                    ),
                ),
                (
                    "last_wrong_event",
                    models.BigIntegerField(
                        blank=True, null=True, verbose_name="last wrongly dated audit event"
                    ),
                ),
            ],
            options={
                "verbose_name": "jump of the clock",
            },
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="NumberGap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("pattern", models.CharField(max_length=60, verbose_name="pattern")),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("first", models.PositiveIntegerField(verbose_name="first count")),
                ("last", models.PositiveIntegerField(verbose_name="last count")),
                ("reason", models.TextField(max_length=2000, verbose_name="reason")),
                ("recorded_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="recorded")),
            ],
            options={
                "verbose_name": "gap in the numbering",
            },
        ),
        migrations.CreateModel(
            name="Restoration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("backup_made_at", models.DateTimeField(verbose_name="backup made")),
                ("restored_at", models.DateTimeField(default=labcal.lab.clock.now, verbose_name="restored")),
                ("settled", models.BooleanField(default=False, verbose_name="numbers settled")),
            ],
            options={
                "verbose_name": "restore",
            },
        ),
        migrations.AddIndex(
            model_name="auditevent",
            index=models.Index(fields=["at"], name="lab_auditev_at_c7317a_idx"),
        ),
        migrations.AddField(
            model_name="numbergap",
            name="series",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="gaps",
                to="lab.numberseries",
                verbose_name="series",
            ),
        ),
    ]

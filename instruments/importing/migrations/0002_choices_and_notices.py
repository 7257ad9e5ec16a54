import django.db.models.deletion
from django.db import migrations, models


def read_files_anew(apps, schema_editor):
    """What an earlier reader made of a file may be wrong. The file is read again when it is next opened."""
    apps.get_model("importing", "ParsedLog").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("importing", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="logfile",
            name="read_like",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="importing.logfile",
                verbose_name="laid out like",
            ),
        ),
        migrations.AddField(
            model_name="logimport",
            name="doubts",
            field=models.JSONField(blank=True, default=list, verbose_name="doubts"),
        ),
        migrations.AddField(
            model_name="logimport",
            name="fingerprint",
            field=models.CharField(blank=True, db_index=True, max_length=64, verbose_name="fingerprint"),
        ),
        migrations.AddField(
            model_name="logimport",
            name="notes",
            field=models.JSONField(blank=True, default=list, verbose_name="notes"),
        ),
        migrations.AddField(
            model_name="parsedlog",
            name="fingerprint",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="parsedlog",
            name="lines",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="parsedlog",
            name="question",
            field=models.CharField(blank=True, max_length=40),
        ),
        migrations.RunPython(read_files_anew, migrations.RunPython.noop),
    ]

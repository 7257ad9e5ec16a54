import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("certificates", "0002_warnings_and_showings")]

    operations = [
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "certificate",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="notice",
                        serialize=False,
                        to="certificates.certificate",
                    ),
                ),
                ("sent_at", models.DateTimeField(db_index=True, null=True)),
                ("recipients", models.TextField(blank=True)),
            ],
        ),
    ]

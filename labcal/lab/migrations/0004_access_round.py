from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("lab", "0003_holds"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="access_round",
            field=models.PositiveIntegerField(default=0),
        ),
    ]

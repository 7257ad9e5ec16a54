from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("register", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="late_reason",
            field=models.CharField(
                blank=True,
                help_text="Only if the job is entered more than a week after its receipt. The reviewer sees it.",
                max_length=500,
                verbose_name="reason for the late entry",
            ),
        ),
    ]

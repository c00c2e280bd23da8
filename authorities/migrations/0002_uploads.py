from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("authorities", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="alarm",
            name="kind",
            field=models.CharField(
                choices=[
                    ("ending_soon", "Ends within 15 minutes"),
                    ("overdue", "Overdue"),
                    ("code_locked", "Release code locked"),
                    ("plan_differs", "The network has changed"),
                ],
                max_length=20,
            ),
        ),
    ]

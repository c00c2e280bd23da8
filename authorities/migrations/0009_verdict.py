import django.contrib.postgres.fields
from django.db import migrations, models

# The worker then gives each authority that is at work its verdict, and an alarm if that is no.
REVIEW_THOSE_AT_WORK = """
    INSERT INTO authorities_outbox (authority_id, due)
    SELECT id, 'epoch' FROM authorities_authority WHERE state IN ('working', 'transit')
"""


class Migration(migrations.Migration):
    dependencies = [("authorities", "0008_rename_models")]

    operations = [
        migrations.AddField(
            model_name="authority",
            name="relied_cells",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), default=list, size=None
            ),
        ),
        migrations.AlterField(
            model_name="alarm",
            name="kind",
            field=models.CharField(
                choices=[
                    ("ending_soon", "Ends within 15 minutes"),
                    ("overdue", "Overdue"),
                    ("code_locked", "Release code locked"),
                    ("plan_differs", "The network has changed"),
                    ("movement_open", "Movement open too long"),
                    ("exposed", "Not protected"),
                    ("paper_clash", "A paper authority is on this track"),
                ],
                max_length=20,
            ),
        ),
        migrations.RunSQL(REVIEW_THOSE_AT_WORK, migrations.RunSQL.noop),
    ]

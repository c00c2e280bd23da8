from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("authorities", "0005_pulse"),
        ("network", "0003_screens"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="authority",
            name="is_closed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddIndex(
            model_name="authority",
            index=models.Index(fields=["holder", "ended"], name="authorities_holder__c4cb84_idx"),
        ),
        migrations.AddIndex(
            model_name="authority",
            index=models.Index(
                models.F("network"), condition=models.Q(("is_closed", False)), name="not_closed"
            ),
        ),
        migrations.RunSQL(
            """
            UPDATE authorities_authority a SET is_closed = true
            WHERE state IN ('fulfilled', 'declined', 'cancelled') AND NOT progress ? 'emergency'
            AND NOT (state = 'fulfilled' AND progress @> '{"is_noted": false}')
            AND NOT EXISTS (SELECT FROM authorities_block WHERE authority_id = a.id)
            """,
            migrations.RunSQL.noop,
        ),
    ]

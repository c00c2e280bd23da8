import django.contrib.postgres.fields
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("people", "0003_guesses"),
    ]

    operations = [
        migrations.AddField(
            model_name="token",
            name="expires",
            field=models.DateTimeField(default=django.utils.timezone.now),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="token",
            name="name",
            field=models.CharField(default="From the command line", max_length=100),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="token",
            name="network",
            field=models.CharField(blank=True, max_length=100),
        ),
        migrations.AddField(
            model_name="token",
            name="revoked",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="scopes",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(
                    choices=[
                        ("read", "Read, and work out plans"),
                        ("steps", "Take steps"),
                        ("positions", "Post train positions"),
                        ("calendar", "Show the calendar"),
                    ],
                    max_length=10,
                ),
                default=["read", "steps"],
                size=None,
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="user",
            name="email",
            field=models.EmailField(blank=True, max_length=254),
        ),
        migrations.AddField(
            model_name="user",
            name="factor_salt",
            field=models.CharField(blank=True, max_length=32),
        ),
        migrations.AddField(
            model_name="user",
            name="factor_step",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="user",
            name="sso_name",
            field=models.CharField(blank=True, max_length=255),
        ),
        migrations.AlterField(
            model_name="grant",
            name="role",
            field=models.CharField(
                choices=[
                    ("protection_officer", "Protection Officer"),
                    ("signaller", "Signaller"),
                    ("network_controller", "Network Controller"),
                    ("rail_controller", "Rail Controller"),
                    ("handsignaller", "Handsignaller"),
                    ("crew", "Crew"),
                    ("safeworking", "Safeworking officer"),
                    ("supervisor", "Supervisor"),
                    ("auditor", "Auditor"),
                    ("administrator", "Administrator"),
                    ("train_describer", "Train describer"),
                ],
                max_length=30,
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                models.F("sso_name"),
                condition=models.Q(("sso_name", ""), _negated=True),
                name="one_sso_name",
            ),
        ),
        migrations.RunSQL(
            "UPDATE people_token SET expires = now() + interval '365 days'", migrations.RunSQL.noop
        ),
    ]

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

PROTECT = django.db.models.deletion.PROTECT
GIVE_EACH_RESTRICTION_ITS_NETWORK = """
    UPDATE authorities_restriction SET network_id = a.network_id
    FROM authorities_authority a WHERE a.id = authority_id;
    SET CONSTRAINTS ALL IMMEDIATE
"""
# A paper form's own track was not kept, so it claims that of each authority that it clashed with.
CLAIM_FOR_EACH_CLASH = """
    INSERT INTO authorities_paperclaim (network_id, paper, holder, held, made)
    SELECT a.network_id, paper, 'a holder who was not recorded', a.plan -> 'held', alarm.raised
    FROM authorities_alarm alarm JOIN authorities_authority a ON a.id = alarm.authority_id,
        jsonb_array_elements_text(alarm.papers) paper;
    SET CONSTRAINTS ALL IMMEDIATE
"""


def _id() -> tuple[str, models.BigAutoField]:
    return "id", models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


class Migration(migrations.Migration):
    dependencies = [
        ("authorities", "0009_verdict"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint("block", "one_block"),
        migrations.AddConstraint(
            "block",
            models.UniqueConstraint("authority", "track", "signal", "panel", name="one_block"),
        ),
        migrations.AddField("restriction", "speed", models.PositiveSmallIntegerField(null=True)),
        migrations.AddField("restriction", "is_closure", models.BooleanField(default=False)),
        migrations.AddField("restriction", "expires", models.DateTimeField(null=True)),
        migrations.AddField("restriction", "reason", models.TextField(default="")),
        migrations.AlterField(
            "restriction",
            "authority",
            models.ForeignKey("authorities.authority", PROTECT, "restrictions", null=True),
        ),
        migrations.AddField(
            "restriction",
            "network",
            models.ForeignKey("network.network", PROTECT, "restrictions", null=True),
        ),
        migrations.RunSQL(GIVE_EACH_RESTRICTION_ITS_NETWORK, migrations.RunSQL.noop),
        migrations.AlterField(
            "restriction", "network", models.ForeignKey("network.network", PROTECT, "restrictions")
        ),
        migrations.CreateModel(
            "PaperClaim",
            [
                _id(),
                ("network", models.ForeignKey("network.network", PROTECT, "paper_claims")),
                ("paper", models.CharField(max_length=60)),
                ("holder", models.TextField()),
                ("held", models.JSONField()),
                ("made", models.DateTimeField()),
                ("entered", models.DateTimeField(null=True)),
            ],
            options={"ordering": ["pk"]},
        ),
        migrations.RunSQL(CLAIM_FOR_EACH_CLASH, migrations.RunSQL.noop),
        migrations.CreateModel(
            "UsedSpareCode",
            [
                _id(),
                ("user", models.ForeignKey(settings.AUTH_USER_MODEL, PROTECT, "+")),
                ("serial", models.PositiveIntegerField()),
                ("authority", models.ForeignKey("authorities.authority", PROTECT, "+")),
                ("code_serial", models.PositiveIntegerField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint("user", "serial", name="one_use_of_a_spare_code")
                ]
            },
        ),
    ]

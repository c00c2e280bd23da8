import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.db.models.deletion
import django_fsm
from django.conf import settings
from django.contrib.postgres.operations import BtreeGistExtension
from django.db import migrations, models

import authorities.progress


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("network", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        BtreeGistExtension(),
        migrations.CreateModel(
            name="Authority",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True)),
                ("procedure", models.CharField(max_length=20)),
                (
                    "state",
                    django_fsm.FSMField(  # type: ignore[no-untyped-call]
                        choices=[
                            ("requested", "Requested"),
                            ("confirmed", "Confirmed"),
                            ("acknowledged", "Acknowledged"),
                            ("authorised", "Authorised"),
                            ("advised", "Advised"),
                            ("blocked", "Blocked"),
                            ("protected", "Protected"),
                            ("issued", "Issued"),
                            ("working", "Working"),
                            ("transit", "Traffic moving"),
                            ("suspended", "Suspended"),
                            ("handed_back", "Handed back"),
                            ("fulfilled", "Fulfilled"),
                            ("declined", "Declined"),
                            ("cancelled", "Cancelled"),
                            ("reported", "Reported"),
                            ("assisting", "Assisting"),
                            ("drafted", "Drafted"),
                            ("approved", "Approved"),
                        ],
                        default="requested",
                        max_length=50,
                        protected=True,
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "panels",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=200), default=list, size=None
                    ),
                ),
                (
                    "areas",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=200), default=list, size=None
                    ),
                ),
                ("panel", models.CharField(max_length=200)),
                ("area", models.CharField(max_length=200)),
                ("starts", models.DateTimeField()),
                ("ends", models.DateTimeField()),
                ("traffic", models.TextField(default="")),
                ("details", models.JSONField()),
                ("plan_request", models.JSONField()),
                ("plan", models.JSONField()),
                ("progress", models.JSONField(default=authorities.progress.no_progress)),
                (
                    "holder",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorities",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorities",
                        to="network.network",
                    ),
                ),
                (
                    "network_version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="network.version",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacements",
                        to="authorities.authority",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "authorities",
            },
        ),
        migrations.CreateModel(
            name="Alarm",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("ending_soon", "Ends within 15 minutes"),
                            ("overdue", "Overdue"),
                            ("code_locked", "Release code locked"),
                        ],
                        max_length=20,
                    ),
                ),
                ("raised", models.DateTimeField()),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alarms",
                        to="authorities.authority",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Anpr702",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="Np04",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="Npr701",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="Npr702",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="Npr720",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="OperatingNotice",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("authorities.authority",),
        ),
        migrations.CreateModel(
            name="Block",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("track", models.CharField(max_length=200)),
                ("signal", models.CharField(max_length=200)),
                ("panel", models.CharField(max_length=200)),
                ("is_lifted", models.BooleanField(default=False)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="blocks",
                        to="authorities.authority",
                    ),
                ),
            ],
            options={
                "ordering": ["track", "signal"],
            },
        ),
        migrations.CreateModel(
            name="HeldTrack",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("track", models.CharField(max_length=200)),
                ("metres", django.contrib.postgres.fields.ranges.IntegerRangeField()),
                (
                    "berth",
                    models.CharField(
                        choices=[("twa", "Twa"), ("toa_1", "First Toa"), ("toa_2", "Second Toa")],
                        max_length=10,
                    ),
                ),
                ("lineage", models.BigIntegerField()),
                ("is_joint", models.BooleanField(default=False)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held_track",
                        to="authorities.authority",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held_track",
                        to="network.network",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Outbox",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due", models.DateTimeField(db_index=True)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outbox",
                        to="authorities.authority",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Restriction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("stretches", models.JSONField()),
                ("given", models.DateTimeField()),
                ("lifted", models.DateTimeField(blank=True, null=True)),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="restrictions",
                        to="authorities.authority",
                    ),
                ),
            ],
            options={
                "ordering": ["given"],
            },
        ),
        migrations.CreateModel(
            name="WrongCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "authority",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="wrong_codes",
                        to="authorities.authority",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField()),
                ("body", models.TextField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("user"), models.F("key"), name="one_answer_a_key"
                    )
                ],
            },
        ),
        migrations.AddIndex(
            model_name="authority",
            index=models.Index(fields=["network", "state"], name="authorities_network_684813_idx"),
        ),
        migrations.AddIndex(
            model_name="authority",
            index=models.Index(fields=["starts"], name="authorities_starts_0a99c5_idx"),
        ),
        migrations.AddConstraint(
            model_name="authority",
            constraint=models.UniqueConstraint(
                models.F("replaces"),
                condition=models.Q(
                    (
                        "state__in",
                        (
                            "confirmed",
                            "acknowledged",
                            "authorised",
                            "advised",
                            "blocked",
                            "protected",
                            "issued",
                            "working",
                            "suspended",
                            "transit",
                            "handed_back",
                        ),
                    )
                ),
                name="one_replacement",
            ),
        ),
        migrations.AddConstraint(
            model_name="authority",
            constraint=models.UniqueConstraint(
                models.F("network"),
                models.F("traffic"),
                condition=models.Q(
                    ("state__in", ("reported", "protected", "advised", "assisting")),
                    models.Q(("traffic", ""), _negated=True),
                ),
                name="one_open_report_a_train",
            ),
        ),
        migrations.AddConstraint(
            model_name="alarm",
            constraint=models.UniqueConstraint(
                models.F("authority"), models.F("kind"), name="one_alarm_of_a_kind"
            ),
        ),
        migrations.AddConstraint(
            model_name="block",
            constraint=models.UniqueConstraint(
                models.F("authority"), models.F("track"), models.F("signal"), name="one_block"
            ),
        ),
        migrations.AddConstraint(
            model_name="heldtrack",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("network", "="),
                    ("track", "="),
                    ("metres", "&&"),
                    ("lineage", "<>"),
                    ("berth", "="),
                ],
                name="one_authority_a_berth",
            ),
        ),
        migrations.AddConstraint(
            model_name="heldtrack",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("is_joint", False)),
                expressions=[("network", "="), ("track", "="), ("metres", "&&"), ("lineage", "<>")],
                name="track_is_shared_only_jointly",
            ),
        ),
        migrations.AddConstraint(
            model_name="heldtrack",
            constraint=models.CheckConstraint(
                condition=models.Q(("berth__in", ["twa", "toa_1", "toa_2"])), name="known_berth"
            ),
        ),
    ]

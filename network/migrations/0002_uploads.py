import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("network", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.CharField(max_length=100)),
                ("name", models.CharField(max_length=100)),
                ("mapping", models.JSONField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        models.F("network"), models.F("name"), name="one_mapping_a_name"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.CharField(max_length=100)),
                ("procedures", models.JSONField()),
                ("timezone", models.CharField(max_length=60)),
                ("file_name", models.CharField(max_length=255)),
                ("uploaded", models.DateTimeField(auto_now_add=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("mapping", "Waiting for its mapping"),
                            ("reading", "Being read"),
                            ("failed", "Has errors"),
                            ("ready", "Waiting for Safeworking"),
                            ("approved", "Approved, and not yet in force"),
                            ("in_force", "Put in force"),
                            ("discarded", "Discarded"),
                        ],
                        db_index=True,
                        max_length=10,
                    ),
                ),
                ("file", models.BinaryField()),
                ("sheet", models.TextField(default="")),
                ("mapping", models.JSONField(null=True)),
                ("tries", models.PositiveSmallIntegerField(default=0)),
                ("percent", models.PositiveSmallIntegerField(default=0)),
                ("doing", models.CharField(default="Waiting its turn", max_length=100)),
                ("against", models.PositiveIntegerField(default=0)),
                ("review", models.JSONField(default=dict)),
                (
                    "approver",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
    ]

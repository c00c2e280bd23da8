"""New names in Python only. Each table keeps its name, so no SQL is run on it."""

from django.db import migrations

RENAMED = {
    "Sounding": "DeskAlarm",
    "Nudge": "PushNotification",
    "Answer": "IdempotencyKey",
    "Pulse": "WorkerHeartbeat",
    "Letter": "Email",
    "Delivery": "WebhookDelivery",
    "Trace": "SearchEntry",
    "Ground": "SearchSpan",
    "Extract": "Export",
    "WorkerAsking": "SignOnRequest",
}


class Migration(migrations.Migration):
    dependencies = [("authorities", "0007_access")]

    operations = [
        *(migrations.AlterModelTable(old, f"authorities_{old.lower()}") for old in RENAMED),
        *(migrations.RenameModel(old, new) for old, new in RENAMED.items()),
        migrations.AlterModelOptions("SearchEntry", {"verbose_name_plural": "search entries"}),
        migrations.AlterModelOptions(
            "WebhookDelivery", {"verbose_name_plural": "webhook deliveries"}
        ),
    ]

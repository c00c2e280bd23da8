"""A new name in Python only. The table keeps its name, so no SQL is run on it."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("people", "0004_access")]

    operations = [
        migrations.AlterModelTable("Guess", "people_guess"),
        migrations.RenameModel("Guess", "LoginAttempt"),
        migrations.AlterModelOptions("LoginAttempt", {}),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("planning", "0009_who_proved_a_bound")]

    operations = [migrations.AddField("dayclosing", "not_done", models.JSONField(blank=True, default=list))]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("planning", "0008_nights")]

    operations = [
        migrations.AddField("runpoint", "part", models.CharField(blank=True, default="", max_length=16)),
        migrations.AddField("runpoint", "proved_by", models.CharField(blank=True, default="", max_length=24)),
        migrations.AddField("runpoint", "must_go", models.PositiveIntegerField(default=0)),
    ]

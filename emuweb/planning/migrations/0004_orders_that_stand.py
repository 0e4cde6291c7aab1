from __future__ import annotations

import datetime as dt
from typing import Any

from django.db import migrations, models

EARLIER_ORDERS = dt.datetime(2000, 1, 1)  # until the next migration works out their times


def later_order(related_name: str) -> models.Field[Any, Any]:
    return models.ForeignKey("planning.issuedorder", models.SET_NULL, blank=True, null=True, related_name=related_name)


class Migration(migrations.Migration):
    dependencies = [("planning", "0003_record_of_a_day")]

    operations = [
        migrations.AddField(
            "publication",
            "replaced",
            models.ForeignKey("planning.storedplan", models.PROTECT, blank=True, null=True, related_name="+"),
        ),
        migrations.AddField("publication", "days", models.PositiveSmallIntegerField(blank=True, null=True)),
        migrations.AddField(
            "issuedorder",
            "date",
            models.DateField(db_index=True, default=EARLIER_ORDERS.date()),
            preserve_default=False,
        ),
        migrations.AddField(
            "issuedorder", "until", models.DateTimeField(db_index=True, default=EARLIER_ORDERS), preserve_default=False
        ),
        migrations.AddField("issuedorder", "subjects", models.JSONField(default=list)),
        migrations.AddField("issuedorder", "amended_by", later_order("amends")),
        migrations.AddField("issuedorder", "countermanded_by", later_order("countermands")),
    ]

from typing import Any

from django.dispatch import receiver

from emuweb.fleet.models import Unit
from emuweb.readings.models import Reading
from emuweb.tables.rows import Values
from emuweb.tables.signals import row_saved


@receiver(row_saved, sender=Unit)
def follow_new_name(row: Unit, before: Values | None, **_signal: Any) -> None:
    if before and before["name"] != row.name:
        Reading.objects.filter(unit=before["name"]).update(unit=row.name)

"""Which of the stored data the application made up. A plan that rests on any of it is only a trial."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.fleet.models import Unit, UnitType
from emuweb.imports.models import Guess
from emuweb.network.models import Depot, Link, Section, Station
from emuweb.tables.models import Row
from emuweb.tables.rows import Difference, Values
from emuweb.tables.services import writing
from emuweb.tables.signals import row_saved
from scheduler import Text

ROW_BY_ROW: dict[str, type[Row]] = {"depots": Depot, "types": UnitType}  # editing one of these rows settles it
_WHOLE: dict[str, Any] = {"sections": Section, "stations": Station, "units": Unit}
SENTENCES = {
    "depots": Text(
        "The depots are made up: one stands at every station where a train starts or ends.",
        "动车所是假设的：每个始发、终到站都设了一个。",
    ),
    "types": Text(
        "The types' lengths are guessed, and their limits between inspections are made up.",
        "各车型的辆数是推测的，检修周期是假设的。",
    ),
    "sections": Text(
        "The lines between stations are guessed from the trains' km and running times. "
        "A line that no train shows is missing, which can leave a train uncovered.",
        "站间线路是根据各车次的里程和运行时间推测的。车次中看不出的线路没有列入，可能因此有车次无车担当。",
    ),
    "stations": Text(
        "Nobody has said where units may stay overnight, so it is allowed wherever trains start or end.",
        "尚未确定哪些车站可以过夜，暂按各始发、终到站均可过夜。",
    ),
    "units": Text(
        "The units are those that the planner found it needs. Their names, places, km and hours are made up.",
        "动车组是系统推算出来的，其车组号、位置、里程和小时数都是假设的。",
    ),
}


def guesses() -> list[Text]:
    """A sentence for each table that still holds a guess."""
    return [SENTENCES[table] for table in guessed_tables()]


def guessed_tables() -> list[str]:
    return [guess.table for guess in Guess.objects.all() if _rows(guess).exists()]


def guessed_rows(table: str) -> list[Any]:
    return [row for guess in Guess.objects.filter(table=table) for row in _rows(guess)]


def fleet_is_made_up() -> bool:
    """Also while there is none yet: any unit that the planner then provides is made up."""
    return Guess.objects.filter(table="units").exists()


def _rows(guess: Guess) -> QuerySet[Any]:
    if guess.table in ROW_BY_ROW:
        return ROW_BY_ROW[guess.table]._default_manager.filter(pk__in=guess.rows)
    rows: QuerySet[Any] = _WHOLE[guess.table].objects.all()
    return rows


def guesses_left_by(differences: Collection[Difference]) -> dict[str, list[int]]:
    """Before a load: the guesses that it would not change. A download of them that comes back settles nothing."""
    changed = {difference.model: difference.before + difference.after for difference in differences}
    left = {}
    for guess in Guess.objects.all():
        if model := ROW_BY_ROW.get(guess.table):
            names = {row["name"] for row in changed.get(model, ())}
            names |= {row["depot"] for row in changed.get(Link, ()) if model is Depot}
            left[guess.table] = [row.pk for row in _rows(guess) if row.name not in names]
        elif _WHOLE[guess.table] not in changed and _rows(guess).exists():
            left[guess.table] = []
    return left


def note_guesses(
    *, guessed: Collection[str], given: Collection[str], left: Mapping[str, list[int]] | None = None
) -> None:
    """After a load: the tables whose stored rows are all guesses, and those that a person has now supplied."""
    Guess.objects.filter(table__in=given).delete()
    for table, still in (left or {}).items():
        Guess.objects.update_or_create({"rows": still}, table=table)
    for table in (table for table in SENTENCES if table in guessed):
        keys = ROW_BY_ROW[table]._default_manager.values_list("pk", flat=True) if table in ROW_BY_ROW else ()
        Guess.objects.update_or_create({"rows": list(keys)}, table=table)


def confirm_guess(*, table: str, user: Any) -> None:
    """The user says that the table is right as it stands."""
    with writing():
        if Guess.objects.filter(table=table).delete()[0]:
            record(user=user, action=gettext_noop("confirmed a guess"), subject=table)


@receiver(row_saved, sender=Depot)
@receiver(row_saved, sender=UnitType)
def settle_row(row: Depot | UnitType, before: Values | None, **_signal: Any) -> None:
    """A new name alone settles nothing."""
    if before and before | {"name": row.name} != row.values():
        for guess in Guess.objects.filter(table="depots" if isinstance(row, Depot) else "types"):
            guess.rows = [key for key in guess.rows if key != row.pk]
            guess.save()


@receiver(row_saved, sender=Unit)
def settle_fleet(before: Values | None, **_signal: Any) -> None:
    """A fleet that begins with a unit entered by hand is not made up."""
    if before is None and Unit.objects.count() == 1:
        Guess.objects.filter(table="units").delete()

"""Readings, restrictions and absences, as steps and a check."""

from django.core.exceptions import ValidationError

from emuweb.days.services import day_input
from emuweb.days.services.inputs import is_closed, is_stale
from emuweb.fleet.models import Absence, Restriction, Unit
from emuweb.readings.comparing import compare
from emuweb.readings.models import Batch
from emuweb.readings.services import take_readings, undo_readings
from emuweb.tables.errors import Conflict
from emuweb.tables.services import delete_row, save_row
from scheduler import validate
from scheduler.formats import Odometer
from tests.emuweb.days.sequences.checks import check
from tests.emuweb.days.sequences.logbook import MINUTE, ONE_DAY
from tests.emuweb.days.sequences.steps import chance, one_of, step


def save(shift, words, row):
    def request():
        try:
            save_row(row=row, user=shift.user)
        except ValidationError as error:
            raise Conflict(error) from error

    shift.ask(words, request)


@step(1)
def read_an_odometer(shift, dice):
    unit, at = one_of(dice, Unit.objects.all()).name, shift.now - dice.choice([0, 30, 400]) * MINUTE
    expected = compare([Odometer(unit, 0, at)])[0].expected
    reading = Odometer(unit, (expected or 1_000_000) + dice.choice([-30, 0, 40]), at)
    shift.ask(f"read {reading}", lambda: take_readings(readings=[reading], user=shift.user), twice=chance(dice))
    assert compare([reading])[0].difference == 0, f"a reading is not what is expected once it is taken: {unit}"
    if chance(dice):
        batch = Batch.objects.first()
        with shift.must_pass("undoing the latest readings"):
            shift.ask("undo the readings", lambda: undo_readings(batch=batch, user=shift.user), twice=chance(dice))
        assert compare([reading])[0].expected == expected, f"undoing leaves other lifetime km: {unit}"


@step(1)
def restrict_or_lend_a_unit(shift, dice):
    """Or else lifts the last such row."""
    if chance(dice) and (row := Restriction.objects.first() or Absence.objects.first()):
        return shift.ask(f"withdraw {row}", lambda: delete_row(row=row, user=shift.user))
    first = shift.today + dice.choice([0, 1]) * ONE_DAY
    about = {"unit": one_of(dice, Unit.objects.all()), "first_date": first, "last_date": dice.choice([first, None])}
    rows = [
        Restriction(**about, trains=["G2"]),
        Restriction(**about, no_coupling=True),
        Absence(**about, kind=dice.choice(["works", "lent"])),
    ]
    row = dice.choice(rows)
    return save(shift, f"enter {row}", row)


@check
def plans_keep_to_restrictions_and_absences(shift):
    """A plan in force that does not is shown as out of date."""
    for date, stored in shift.plans.items() if Restriction.objects.exists() or Absence.objects.exists() else ():
        if not is_closed(date) and not is_stale(stored):
            faults = validate(day_input(date, stored.days).scenario, stored.plan).faults
            broken = [fault.message for fault in faults if fault.rule in ("restriction", "away")]
            assert not broken, f"a current plan breaks a restriction or an absence: {broken}"

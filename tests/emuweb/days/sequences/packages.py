"""Bookings and work that was not done, as steps and checks. Bookings need a railway with packages."""

from emuweb.days.services import close_day
from emuweb.days.services.closing import day_left_open
from emuweb.days.services.depot_work import depot_work
from emuweb.days.services.inputs import is_stale
from emuweb.fleet.models import Package, PackageBooking, Unit, UnitEvent, UnitPackage
from emuweb.maintenance.bookings import State, standings
from emuweb.maintenance.grid import Grid
from emuweb.maintenance.month import Month
from emuweb.tables.services import delete_row
from tests.emuweb.days.sequences.checks import check
from tests.emuweb.days.sequences.fleet_steps import save
from tests.emuweb.days.sequences.logbook import ONE_DAY
from tests.emuweb.days.sequences.steps import chance, one_of, step, take_a_way_out


@step(2)
def book_a_package(shift, dice):
    """Or else moves or cancels the last booking."""
    package, date = one_of(dice, Package.objects.all()), shift.today + dice.choice([0, 1, 4]) * ONE_DAY
    row = PackageBooking.objects.first()
    if row and chance(dice):
        return shift.ask(f"cancel the booking {row}", lambda: delete_row(row=row, user=shift.user))
    if row is None or chance(dice, 0.5):
        row = PackageBooking(unit=one_of(dice, Unit.objects.filter(type=package.type)), package=package.package)
    row.date = date
    return save(shift, f"book {row}", row)


def _km_since(work):
    if work.package:
        counted = UnitPackage.objects.filter(unit__name=work.unit, package=work.package)
        return sum(counted.values_list("km", flat=True))
    return Unit.objects.get(name=work.unit).km


@step(1)
def close_with_work_undone(shift, dice):
    is_over = all(work.end < shift.now for work in shift.in_force if work.date == shift.today)
    date = day_left_open(shift.today) or one_of(dice, [shift.today] * (is_over and shift.today in shift.plans))
    if is_stale(shift.plans[date]):
        return take_a_way_out(shift, dice, date)
    planned = list(depot_work(shift.plans[date]))
    work = one_of(dice, planned)
    undone, before = [other._asdict() for other in planned if other[:2] == work[:2]], _km_since(work)
    shift.ask(f"close {date} without {work}", lambda: close_day(date=date, user=shift.user, not_done=undone))
    shift.closed.append(date)
    ran = UnitEvent.objects.filter(unit=work.unit, date=date).first().km_added
    assert _km_since(work) == before + ran, f"work that was not done resets its counter: {work}"
    return shift.counts.update(["seen: a closing with work undone"])


@check
def a_booking_is_kept_or_says_why(shift):
    if not shift.railway.packages:
        return
    month = Month()
    assert Grid(month).unit_rows(Unit.objects.all()), "the month has lost its units"
    for standing in standings(month):
        shift.counts[f"seen: a booking ({standing.state.value})"] += 1
        booking, leg = standing.booking, month.leg_of(standing.booking.date)
        if standing.state == State.PLANNED:
            begun = (*leg.scenario.past_work, *leg.stored.plan.activities.get(booking.unit.name, ()))
            assert booking.package in {work.package for work in begun}, f"no plan has a kept booking: {standing}"
        elif standing.state == State.REPLAN:
            assert is_stale(leg.stored), f"a booking waits for a plan that is shown as current: {standing}"
        elif standing.state == State.NOT_KEPT:
            assert standing.reason, f"a booking is dropped without a word: {standing}"

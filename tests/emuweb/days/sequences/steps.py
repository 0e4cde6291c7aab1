"""What a dispatcher may do next. Each step makes its choices with the dice, and tells the logbook what was accepted."""

import datetime as dt
from dataclasses import replace

from emuweb.days.services import acknowledge, close_day, in_force, plan_day, publish, replan
from emuweb.days.services.closing import day_left_open
from emuweb.days.services.overview import Overview
from emuweb.disruptions.services import apply_option, end_disruption, record_times, start_recovery, withdraw_disruption
from emuweb.disruptions.services.actuals import Actual
from emuweb.disruptions.services.remedies import apply_remedy, remedies_for
from emuweb.disruptions.services.reporting import report_disruption
from emuweb.imports.services import load_scenario
from emuweb.planning.models import Disruption
from emuweb.timetables import entries
from emuweb.timetables.models import Train
from emuweb.timetables.saving import save_order
from emuweb.timetables.services import layers_on, timetable_in_force, undo_timetable
from emuweb.workbench.services import Edit, edit_plan, inspection_slots, legal_units, repair
from scheduler import dispatch, to_datetime
from tests.emuweb.days.sequences.logbook import MINUTE, ONE_DAY, start_of, work_of
from tests.emuweb.days.sequences.railways import EXTRA, STATIONS
from tests.emuweb.days.sequences.shift import Declined
from tests.emuweb.steps import recovered, solved

LATE_NEWS = 30 * MINUTE  # word of a delay, a cut or a failure may come so long after a time that only the plan had
ANY_TIME = dt.datetime.min
SEARCH = {"time_limit": 20}  # searches on these railways end long before, so a busy machine finds the same plans
STEPS, WEIGHTS = {}, {}


def step(weight):
    """Makes the function a step. The weight says how often it is drawn."""

    def join(function):
        STEPS[function.__name__], WEIGHTS[function.__name__] = function, weight
        return function

    return join


def one_of(dice, choices):
    if not (choices := list(choices)):
        raise Declined("idle")
    return dice.choice(choices)


def chance(dice, share=0.3):
    return dice.random() < share


def some_day(shift, dice):
    """Mostly today."""
    tomorrow = shift.today + ONE_DAY
    return tomorrow if chance(dice, 0.2) and tomorrow in shift.plans else shift.today


def some_train(shift, dice, part="start"):
    """Mostly one of the next to leave or arrive, and now and then any of today's."""
    trains = [work for work in shift.in_force if work.train and work.date >= shift.today]
    ahead = [work for work in trains if getattr(work, part) >= shift.now - LATE_NEWS]
    return one_of(dice, [work for work in trains if work.date == shift.today] if chance(dice, 0.15) else ahead[:3])


# The clock


@step(7)
def wait(shift, dice):
    shift.wait(dice.choice([10, 25, 50, 90, 150, 240]))


@step(4)
def wait_for_a_train(shift, dice):
    """Until just before or after it leaves or arrives."""
    times = {moment for work in shift.in_force if work.train for moment in (work.start, work.end) if moment > shift.now}
    minutes = (one_of(dice, sorted(times)[:3]) - shift.now) // MINUTE
    shift.wait(max(1, minutes + dice.choice([-10, -2, -1, 0, 5, 20])))


@step(2)
def wait_for_the_night(shift, dice):
    """Until around midnight, or around the day break."""
    minutes = (start_of(shift.today + ONE_DAY) - shift.now) // MINUTE
    shift.wait(max(1, minutes + dice.choice([-200, -170, -10, 5, 120])))


# Reports


def report(shift, dice, record, date=None, correction=False):
    words = f"{'correct' if correction else 'report'}: {record.describe()}"
    asked = {"date": date or shift.today, "record": record, "user": shift.user, "correction": correction}
    # Delays add up. The page's guard knows a form that is sent again, and the service knows only a double click.
    pause = 1 if record.kind == "delay" else 30
    row = shift.ask(words, lambda: report_disruption(**asked), twice=chance(dice), pause=pause)
    shift.reports.append(row)
    return row


def report_of_train(shift, dice, kind, work, part, **fields):
    correction = getattr(work, part) < shift.now and chance(dice)
    report(shift, dice, dispatch.Disruption(kind, *work.train, **fields), work.date, correction)
    late_news = shift.now - LATE_NEWS * (kind != "cancel")
    shift.overtake(work.train, part, ANY_TIME if correction else late_news)
    if kind in ("cut_short", "train_failed"):  # once it has left, it may end long before it was due in
        shift.logbook.doubt(work.unit, max(shift.now, work.start + MINUTE), work.date)
    if correction:
        forget_times(shift, work.train)


def forget_times(shift, train):
    shift.logbook.times = {key: moment for key, moment in shift.logbook.times.items() if key[:2] != train}


@step(4)
def delay(shift, dice):
    work, minutes = some_train(shift, dice, "end"), dice.choice([5, 20, 45, 120, 300])
    running = work.start < shift.now and chance(dice, 0.7)
    report_of_train(shift, dice, "delay", work, "end" if running else "start", minutes=minutes, running=running)


@step(2)
def cancel(shift, dice):
    report_of_train(shift, dice, "cancel", some_train(shift, dice), "start")


@step(1)
def cut_short(shift, dice):
    report_of_train(shift, dice, "cut_short", some_train(shift, dice, "end"), "end", destination="Mid")


@step(2)
def fail_on_the_way(shift, dice):
    work, rescue = some_train(shift, dice, "end"), dice.choice(["own_power", "towed", "stays"])
    place = work.destination if "Mid" in (work.origin, work.destination) else "Mid"
    fields = {"unit": work.unit, "location": place, "rescue": rescue, "relief": chance(dice)}
    report_of_train(shift, dice, "train_failed", work, "end", **fields)


def some_span(shift, dice):
    start = shift.now + dice.choice([0, 0, 20, 90]) * MINUTE
    return {"start": start, "end": None if chance(dice, 0.4) else start + dice.choice([45, 180, 600]) * MINUTE}


def some_section(dice):
    first = dice.randrange(2)
    return {"origin": STATIONS[first], "destination": STATIONS[first + 1]}


@step(2)
def fail_a_unit(shift, dice):
    unit = dice.choice(shift.railway.units).name
    report(shift, dice, dispatch.Disruption("unit_failed", unit=unit, **some_span(shift, dice)))


@step(3)
def close_the_line(shift, dice):
    row = report(shift, dice, dispatch.Disruption("closure", **some_section(dice), **some_span(shift, dice)))
    shift.closures[row.pk] = row.record


@step(1)
def limit_the_speed(shift, dice):
    report(shift, dice, dispatch.Disruption("speed_limit", **some_section(dice), **some_span(shift, dice), speed=160))
    shift.overtake_all()


@step(4)
def record_a_time(shift, dice):
    trains = (work for work in shift.in_force if work.train and work.date == shift.today)
    passed = [(work, part) for work in trains for part in ("start", "end") if getattr(work, part) <= shift.now]
    work, part = one_of(dice, passed[-4:])
    moment = min(shift.now, getattr(work, part) + dice.choice([0, 0, 2, 10, 40]) * MINUTE)
    actual = Actual(work.what, **{"departure" if part == "start" else "arrival": moment})
    words, asked = f"record the {part} of {work.what} at {moment:%H:%M}", {"date": work.date, "actuals": [actual]}
    shift.reports += shift.ask(words, lambda: record_times(**asked, user=shift.user), twice=chance(dice))
    if moment != getattr(work, part) or (*work.train, part) in shift.logbook.times:
        shift.overtake(work.train, part, ANY_TIME)
    shift.logbook.times[*work.train, part] = moment


@step(4)
def end(shift, dice):
    row = Disruption.objects.get(pk=one_of(dice, sorted(Overview(shift.today).endable)))
    asked = {"disruption": row, "date": shift.today, "at": shift.now + dice.choice([0, 0, 30]) * MINUTE}
    words = f"end at {asked['at']:%H:%M}: {row}"
    ended = shift.ask(words, lambda: end_disruption(**asked, user=shift.user), twice=chance(dice))
    shift.reports.append(ended)
    if shift.closures.pop(row.pk, None):
        shift.closures[ended.pk] = replace(row.record, end=asked["at"])
    if row.kind == "speed_limit":
        shift.overtake_all()


@step(3)
def withdraw(shift, dice):
    standing = Disruption.objects.filter(pk__in=[row.pk for row in shift.reports], withdrawn=False)
    row, correction = one_of(dice, list(standing)[-3:]), chance(dice, 0.15)
    words, asked = f"withdraw{' as a correction' * correction}: {row}", {"disruption": row, "correction": correction}
    shift.ask(words, lambda: withdraw_disruption(**asked, user=shift.user), twice=chance(dice))
    shift.closures.pop(row.pk, None)
    train = row.record.train, row.date
    if row.is_actual_time:
        part = "start" if row.kind == "departed" else "end"
        shift.logbook.times.pop((*train, part), None)
        shift.overtake(train, part, ANY_TIME)
    elif correction:
        shift.overtake(train, "start", ANY_TIME)
    if row.kind == "speed_limit":
        shift.overtake_all()


# Plans


def began_elsewhere(date):
    """Then the plan in force cannot have run, and the dispatcher confirms the one that corrects it."""
    return bool(in_force(date) and Overview(date).misplaced)


def hesitate(shift, date, minutes):
    """Not before a correction, which vouches for all that the plan has up to the clock."""
    shift.wait(0 if began_elsewhere(date) else minutes)


def put_in_force(shift, dice, draft):
    held, corrects = in_force(draft.date), began_elsewhere(draft.date)
    asked = {"plan": draft, "user": shift.user, "replaces": held.number if held else 0}
    shift.ask("publish it", lambda: publish(**asked, correction=corrects), twice=chance(dice))
    shift.published.append(draft)


def offer(shift, draft):
    shift.offered.append((draft, shift.now))
    shift.kept_by_hand.append((set(shift.by_hand), draft))
    return draft


def plan(shift, dice, date):
    days = dice.choice([1, 2])
    run = shift.ask(f"plan {days} days from {date}", lambda: plan_day(date=date, days=days, user=shift.user, **SEARCH))
    put_in_force(shift, dice, offer(shift, solved(run)))


@step(1)
def plan_today(shift, dice):
    plan(shift, dice, shift.today)


@step(2)
def plan_tomorrow(shift, dice):
    plan(shift, dice, shift.today + ONE_DAY)


def replanned(shift, date):
    return offer(shift, solved(shift.ask(f"re-plan {date}", lambda: replan(date=date, user=shift.user, **SEARCH))))


@step(2)
def plan_again(shift, dice):
    draft = replanned(shift, some_day(shift, dice))
    hesitate(shift, draft.date, dice.choice([0, 0, 3, 20]))
    put_in_force(shift, dice, draft)


def take_a_way_out(shift, dice, date):
    run = shift.ask(f"seek ways out on {date}", lambda: start_recovery(date=date, user=shift.user, **SEARCH))
    if run.kind != "recovery":  # the day is over, and the next has taken over
        put_in_force(shift, dice, offer(shift, solved(run)))
        return
    options = recovered(run)
    assert options, "there is no way out"
    shift.options += options
    for option in options:
        offer(shift, option.plan)
    option = dice.choice([options[0], *options])
    hesitate(shift, date, dice.choice([0, 0, 0, 0, 3, 20]))
    words = f"apply “{option.title}”: {'; '.join(str(record.describe()) for record in option.records)}"
    asked = {"option": option, "user": shift.user, "correction": began_elsewhere(date), "waived_by": "Chief Li"}
    applied = shift.ask(words, lambda: apply_option(**asked), twice=chance(dice))
    shift.published.append(applied.plan)


@step(14)
def catch_up(shift, dice):
    """What the pages ask for: to close yesterday, to plan today, and to answer what is new."""
    if earlier := day_left_open(shift.today):
        return finish(shift, dice, earlier)
    if shift.today not in shift.plans:
        return plan(shift, dice, shift.today)
    pages = (Overview(date) for date in sorted(shift.plans) if date >= shift.today)
    behind = [page.date for page in pages if page.stale or page.crossings]
    return take_a_way_out(shift, dice, one_of(dice, behind[:1]))


def finish(shift, dice, date):
    if Overview(date).stale and chance(dice, 0.8):
        return take_a_way_out(shift, dice, date)
    shift.ask(f"close {date}", lambda: close_day(date=date, user=shift.user), twice=chance(dice))
    return shift.closed.append(date)


@step(2)
def close(shift, dice):
    """Yesterday, or today once its trains are in."""
    is_over = all(work.end < shift.now for work in shift.in_force if work.date == shift.today)
    finish(shift, dice, day_left_open(shift.today) or one_of(dice, [shift.today] * is_over))


@step(2)
def take_a_remedy(shift, dice):
    """After a train has come to be so late that the next may lack its unit."""
    work = some_train(shift, dice, "end")
    running = work.start < shift.now
    report_of_train(shift, dice, "delay", work, "end" if running else "start", minutes=45, running=running)
    draft = replanned(shift, shift.today)
    lacking = one_of(dice, draft.plan.uncovered)
    remedies = remedies_for(plan=draft, train=lacking.train, date=lacking.date)
    remedy = one_of(dice, (remedy for remedy in remedies if remedy.records))
    asked = {"plan": draft, "records": remedy.records, "user": shift.user}
    run = shift.ask(f"remedy for {lacking.train}: {remedy.text}", lambda: apply_remedy(**asked), twice=chance(dice))
    for record in remedy.records:
        shift.overtake((record.train, record.date or draft.date), "start", shift.now)
    put_in_force(shift, dice, offer(shift, solved(run)))


@step(3)
def rescue(shift, dice):
    """From the notice of a stranded unit. Where there is none, a unit on its way is about to become one."""
    if not Overview(shift.today).stranded:
        work = one_of(dice, (work for work in shift.in_force if work.train and work.start < shift.now <= work.end))
        fields = {"unit": work.unit, "location": work.destination, "rescue": "stays"}
        report_of_train(shift, dice, "train_failed", work, "end", **fields)
        take_a_way_out(shift, dice, shift.today)
        return
    stranded = one_of(dice, (row for row in Overview(shift.today).stranded if not row.rescue))
    fields = dice.choice([{"kind": "tow"}, {"kind": "waiver", "waived_by": "the chief"}])
    with shift.must_pass(f"the rescue that is offered for {stranded.unit}"):
        report(shift, dice, dispatch.Disruption(unit=stranded.unit, **fields))
    take_a_way_out(shift, dice, shift.today)
    shift.rescued.append(stranded.unit)


@step(1)
def read_back(shift, dice):
    held = one_of(dice, filter(None, [in_force(shift.today)]))
    numbers = [one_of(dice, held.orders.values_list("number", flat=True))]
    asked = {"publication": held, "numbers": numbers, "user": shift.user}
    shift.ask(f"acknowledge order {numbers[0]}", lambda: acknowledge(**asked), twice=chance(dice))


# Edits by hand


def edited(shift, stored, edit):
    words = f"edit: {edit.action} {edit.unit} {edit.train} {edit.to or edit.start or ''}"
    return shift.ask(words, lambda: edit_plan(plan=stored, edit=edit, user=shift.user))


def plan_and_train(shift, dice):
    stored = one_of(dice, filter(None, [shift.plans.get(some_day(shift, dice))]))
    trains = [work for work in work_of(stored) if work.train and work.end > shift.now]
    return stored, one_of(dice, trains[:4])


@step(2)
def pin(shift, dice):
    stored, work = plan_and_train(shift, dice)
    put_in_force(shift, dice, offer(shift, edited(shift, stored, Edit("pin", work.unit, *work.train))))
    shift.by_hand.add(work)


@step(2)
def move_a_train(shift, dice):
    stored, work = plan_and_train(shift, dice)
    edit = Edit(dice.choice(["with_return", "rest", "swap"]), work.unit, *work.train)
    units = shift.ask(f"list the units for {work.what}", lambda: legal_units(plan=stored, edit=edit))
    units = units or [unit.name for unit in shift.railway.units if unit.name != work.unit]
    draft = edited(shift, stored, replace(edit, to=dice.choice(units)))
    if not draft.valid:
        draft = solved(shift.ask("repair it", lambda: repair(plan=draft, user=shift.user)))
    put_in_force(shift, dice, offer(shift, draft))


@step(2)
def place_an_inspection(shift, dice):
    stored, unit = plan_and_train(shift, dice)[0], dice.choice(shift.railway.units).name
    slots = shift.ask(f"list the slots for {unit}", lambda: inspection_slots(plan=stored, unit=unit))
    slot = one_of(dice, slots)
    start = to_datetime(stored.date, dice.choice([slot.first, slot.last]))
    draft = offer(shift, edited(shift, stored, Edit("add_inspection", unit, start=start)))
    put_in_force(shift, dice, draft)
    if start >= to_datetime(stored.date, stored.scenario.end):
        return  # it finishes that plan's last night, and is no later plan's to keep
    shift.by_hand |= {
        work for work in work_of(draft) if (work.unit, work.what, work.start) == (unit, "inspection", start)
    }


# Timetables


@step(1)
def import_a_timetable(shift, dice):
    """The standing one, or a date's own."""
    date = dice.choice([None, shift.today, shift.today + ONE_DAY])
    trains = tuple(replace(row, date=date) for row in shift.railway.trains + EXTRA * chance(dice, 0.7))
    asked = {"scenario": replace(shift.railway, date=date or shift.today, trains=trains), "tables": {"timetable"}}
    words = f"import {len(trains)} trains for {date or 'every day'}"
    shift.ask(words, lambda: load_scenario(**asked, user=shift.user))
    shift.overtake_all()


@step(1)
def edit_the_timetable(shift, dice):
    timetable = timetable_in_force(date := some_day(shift, dice))
    old = one_of(dice, timetable.current().trains.order_by("name"))
    later = Train(**old.values() | {"departure": old.departure + 10, "arrival": old.arrival + 10})
    asked = {"timetable": timetable, "entry": later, "replaces": old, "user": shift.user}
    shift.ask(f"retime {old.name} in the timetable of {date}", lambda: entries.save_entry(**asked))
    shift.overtake_all()


@step(1)
def confirm_an_order(shift, dice):
    """It cancels the last two trains, and replaces the date's earlier order."""
    date, names = shift.today + ONE_DAY * dice.randrange(2), [row.name for row in shift.railway.trains[-2:]]
    amendments = {"timetable": {name: {"columns": {}, "extra": {}} for name in names}}
    asked = {"date": date, "amendments": amendments, "user": shift.user}
    shift.ask(f"order for {date}: cancel {names}", lambda: save_order(**asked))
    shift.struck_off |= {(name, date) for name in names}
    shift.overtake_all()


@step(1)
def undo_a_timetable(shift, dice):
    """Any but the first, without which there would be no railway."""
    dates = [date for date in (shift.today, shift.today + ONE_DAY) if timetable_in_force(date) != shift.first_timetable]
    timetable = timetable_in_force(date := one_of(dice, dates))
    asked = {"timetable": timetable, "user": shift.user}
    shift.ask(f"undo the last change to the timetable of {date}", lambda: undo_timetable(**asked), twice=chance(dice))
    if layers_on(date).order is None:
        shift.struck_off = {train for train in shift.struck_off if train[1] != date}
    shift.overtake_all()

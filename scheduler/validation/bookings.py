"""What a dispatcher must know of the packages though no rule is broken: held units, and bookings that are not kept."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.model import DAY, Activity, Package, PackageBooking, Text, clock_text
from scheduler.validation.case import Case
from scheduler.validation.packages import Counters
from scheduler.validation.report import Fault

Span = tuple[str, int, int]  # a depot, a start and an end


def note_packages(case: Case) -> None:
    if case.scenario.packages and not case.scenario.repeating:
        away = {unit for unit, presence in case.scenario.presence.items() if presence.before}
        for unit in (unit for unit in case.units if unit not in away):
            _note_held(case, unit)
        for booking in case.scenario.bookings:
            _note_booking(case, booking)


def _note_held(case: Case, unit: str) -> None:
    """Of a unit that is overdue when planning takes over, or at the plan's end."""
    scenario, counters = case.scenario, Counters(case, unit)
    now, facts = case.now or scenario.start, case.frozen.get(unit, ())
    for act in facts:
        counters.follow(act)
    overdue, to_come = counters.overdue(now), case.rosters[unit][len(facts) :]
    planned = {name: next((act for act in to_come if name in counters.reset_by(act.package)), None) for name in overdue}
    for act in to_come:
        counters.follow(act)
    for name, how in (counters.overdue(scenario.end) | overdue).items():
        if work := planned.get(name):
            at = clock_text(work.end)
            message = Text(f"{unit} is held until {at}: it has {how}", f"{unit} 扣车至 {at}：{how.zh}")
        elif name in overdue:
            message = Text(
                f"{unit} is held: it has {how}, and this plan has no time or place for that package",
                f"{unit} 已扣车：{how.zh}，本计划未能安排该作业包",
            )
        else:
            message = Text(
                f"{unit} must be held from the plan's end: it then has {how}", f"{unit} 期末须扣车：届时{how.zh}"
            )
        case.add(Fault("package", message, unit, None, None, now if name in overdue else scenario.end), fact=True)


def _note_booking(case: Case, booking: PackageBooking) -> None:
    scenario, unit = case.scenario, booking.unit
    package = scenario.packages_of(case.units[unit].type).get(booking.package) if unit in case.units else None
    day = (booking.date - scenario.date).days
    if package is None or not -1 <= day < scenario.days:
        return
    shifts = list(_shifts(case, booking, package, day))
    if day < 0 and all(end <= scenario.start for _, _, end in shifts):
        return
    own = [act for name, act, _ in case.packages_in_hand if (name, act.package) == (unit, booking.package)]
    if any(
        depot == act.origin and start <= act.start and act.end <= end for act in own for depot, start, end in shifts
    ):
        return
    if any(end - package.minutes >= scenario.end for _, _, end in shifts):
        return  # the next plan can still keep it
    why = _why_not(case, unit, package, shifts)
    message = Text(
        f"The booking of {booking.package} for {unit} on {booking.date} is not kept: {why}",
        f"{unit} 在 {booking.date} 的{booking.package}预约未能落实：{why.zh}",
    )
    case.add(Fault("booking", message, unit, None, None, shifts[0][1] if shifts else None), fact=True)


def _shifts(case: Case, booking: PackageBooking, package: Package, day: int) -> Iterator[Span]:
    scenario, home, clock = case.scenario, case.units[booking.unit].home, booking.start
    depots = [depot.name for depot in scenario.depots if not home or depot.name in home]
    if not package.crew:
        start = day * DAY + (scenario.start if clock is None else clock)
        yield from ((depot, start, start + DAY - 1 + package.minutes) for depot in depots)
    for crew in (crew for crew in scenario.crews if crew.crew == package.crew and crew.depot in depots):
        minutes = (crew.end - crew.start) % DAY or DAY
        is_at_work = not crew.days or booking.date.isoweekday() in crew.days
        if is_at_work and minutes >= package.minutes and (clock is None or (clock - crew.start) % DAY < minutes):
            yield crew.depot, day * DAY + crew.start, day * DAY + crew.start + minutes


def _why_not(case: Case, unit: str, package: Package, shifts: list[Span]) -> Text:
    crew = package.crew
    if not shifts:
        return Text(f"{crew} has no such shift that is long enough", f"{crew}没有时长足够的相应班次")
    now = max(case.now or 0, case.scenario.start)
    if all(end - package.minutes < now for _, _, end in shifts):
        return Text("too little of the shift is left", "该班次剩余时间不足")
    moves = [act for act in case.rosters[unit] if act.is_move]
    if not any(_longest_stay(case, unit, moves, shift, now) >= package.minutes for shift in shifts):
        return Text(f"the unit is not in {shifts[0][0]} for long enough", f"该动车组在{shifts[0][0]}的停留时间不足")
    others = sorted(
        {
            name
            for name, act, other in case.packages_in_hand
            if crew and other.crew == crew and any(start < act.end and act.start < end for _, start, end in shifts)
        }
    )
    if others:
        return Text(f"{crew} is taken up with {', '.join(others)}", f"{crew}已安排 {'、'.join(others)}")
    return Text("no track is free for it, or the plan was made before it", "没有空闲股道，或本计划编制在预约之前")


def _longest_stay(case: Case, unit: str, moves: list[Activity], shift: Span, now: int) -> int:
    depot, start, end = shift
    arrivals = [
        (case.units[unit].location, case.units[unit].ready or 0),
        *((act.destination, act.end) for act in moves),
    ]
    stays = zip(arrivals, [*(act.start for act in moves), end], strict=True)
    return max((min(until, end) - max(since, start, now) for (at, since), until in stays if at == depot), default=0)

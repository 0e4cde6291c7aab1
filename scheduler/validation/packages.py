"""Rule 18: each unit keeps within its packages, and each package is done at home, in a shift of its crew."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean

from scheduler.model import DAY, NEVER, Activity, Crew, Package, Text, UnitPackage, clock_text, to_datetime
from scheduler.validation.case import Case
from scheduler.validation.depots import excesses
from scheduler.validation.report import Fault, steps

CrewShift = tuple[Crew, int, int]


class Counters:
    """One unit's km in each of its packages, and the minute at which each was last done."""

    def __init__(self, case: Case, unit: str) -> None:
        scenario = case.scenario
        self.packages = scenario.packages_of(case.units[unit].type)
        rows = [scenario.package_counters.get((unit, name)) or UnitPackage(unit, name) for name in self.packages]
        self.km = {row.package: row.km for row in rows}
        self.done = {row.package: scenario.start - row.minutes for row in rows}
        for row in scenario.past_work:  # the days count from the end of work that is still under way
            for name in self.reset_by(row.package) if row.unit == unit else ():
                if self.done[name] == scenario.start:
                    self.done[name] = max(scenario.start, scenario.span(row)[1])

    def reset_by(self, package: str) -> list[str]:
        covers = self.packages[package].covers if package in self.packages else ()
        return [name for name in (package, *covers) if name in self.packages]

    def follow(self, act: Activity) -> None:
        if act.is_move:
            self.km = {name: km + act.km for name, km in self.km.items()}
        for name in self.reset_by(act.package) if act.is_work else ():
            self.km[name], self.done[name] = 0, act.end

    def share(self, name: str, minute: int) -> float:
        package = self.packages[name]
        by_km = self.km[name] / package.max_km if package.max_km else 0
        return max(by_km, (minute - self.done[name]) / package.minutes_limit if package.max_days else 0)

    def overdue(self, minute: int, more_km: int = 0) -> dict[str, Text]:
        """The packages whose limits are passed at that minute, each with how."""
        found = {}
        for name, package in self.packages.items():
            km, minutes = self.km[name] + more_km, minute - self.done[name]
            if package.max_km and km > package.max_km:
                found[name] = Text(
                    f"{km:,} km since {name} (limit {package.max_km:,})",
                    f"距上次{name} {km:,} 公里（上限 {package.max_km:,}）",
                )
            elif package.max_days and minutes > package.minutes_limit:
                days, hours = divmod(-(-minutes // 60), 24)
                found[name] = Text(
                    f"{days} d {hours} h since {name} (limit {package.max_days} d)",
                    f"距上次{name} {days} 天 {hours} 小时（上限 {package.max_days} 天）",
                )
        return found


def check_packages(case: Case) -> dict[str, float]:
    """Returns the indicators. `package_use` is the mean share of its interval that had gone when a package was done."""
    scenario = case.scenario
    if not case.work and (scenario.repeating or not scenario.packages):
        return {}
    used: list[float] = []
    out_of_date = 0
    for unit in case.units:
        counters = Counters(case, unit)
        used += _follow(case, unit, counters)
        out_of_date += bool(counters.overdue(scenario.end))
    _check_crews(case)
    kpis: dict[str, float] = {"packages": len(used), "out_of_date": out_of_date}
    return kpis | ({"package_use": round(fmean(used), 3)} if used else {})


def _follow(case: Case, unit: str, counters: Counters) -> Iterator[float]:
    """Checks the unit's roster, and gives the share used of each package that it has done."""
    told: set[tuple[str, bool]] = set()
    for act in sorted(case.rosters[unit], key=lambda act: act.start):
        if act.is_work:
            _check_work(case, unit, act, counters.packages.get(act.package))
            if act.package in counters.packages:
                yield min(1, counters.share(act.package, act.start))
        counters.follow(case.as_timetabled(act))
        waived = act.rescue in ("tow", "waiver")
        for name, how in counters.overdue(act.end).items() if act.is_move else ():
            if (name, act.frozen or waived) not in told:
                told.add((name, act.frozen or waived))
                why = Text(f"it arrives with {how}", f"到达时{how.zh}")
                case.broken("package", unit, act, why, on_arrival=True, waived=waived)
    for past in (row for row in case.scenario.past_work if row.unit == unit):
        end = case.scenario.span(past)[1]
        for move in [act for act in case.rosters[unit] if act.is_move and act.start < end][:1]:
            at = clock_text(end)
            why = Text(f"its {past.package} goes on until {at}", f"{past.package}作业至 {at} 才结束")
            case.broken("package", unit, move, why)


def _check_work(case: Case, unit: str, act: Activity, package: Package | None) -> None:
    def broken(en: str, zh: str) -> None:
        case.broken("package", unit, act, Text(en, zh))

    kind, home, place = case.units[unit].type, case.units[unit].home, act.origin
    if package is None:
        broken(f"{kind} has no such package", f"{kind} 没有此作业包")
        return
    if (given := act.end - act.start) < package.minutes:
        needed = package.minutes
        broken(f"it is given {given} min, but takes {needed}", f"只安排了 {given} 分钟，需要 {needed} 分钟")
    if not case.scenario.is_depot(place) or act.destination != place:
        broken("packages are done in a depot", "作业包必须在动车所进行")
    elif home and place not in home:
        homes = " / ".join(home)
        broken(f"the unit has its packages only at its home, {homes}", f"该动车组只能在配属所（{homes}）做作业包")
    elif package.crew and not _shift_of(case, package, act):
        broken(f"it lies in no shift of {package.crew}", f"不在{package.crew}的任何一个班次之内")
    moves = [move for move in case.rosters[unit] if move.is_move]
    for move in [move for move in moves if move.start < act.end and act.start < move.end][:1]:
        span = f"{clock_text(move.start)}–{clock_text(move.end)}"
        message = Text(
            f"{unit} is under way {span}, during its {act.package}", f"{unit} {span} 在运行，与{act.package}作业冲突"
        )
        case.add(Fault("package", message, unit, move.key, place, act.start), fact=act.frozen and move.frozen)


def _shift_of(case: Case, package: Package, act: Activity) -> CrewShift | None:
    scenario = case.scenario
    for crew in scenario.crews:
        if (crew.depot, crew.crew) == (act.origin, package.crew):
            start = act.start - (act.start - crew.start) % DAY
            end = start + ((crew.end - crew.start) % DAY or DAY)
            weekday = to_datetime(scenario.date, start).isoweekday()
            if act.end <= end and (not crew.days or weekday in crew.days):
                return crew, start, end
    return None


def _check_crews(case: Case) -> None:
    by_shift: dict[CrewShift, list[tuple[str, Activity]]] = defaultdict(list)
    for unit, act, package in case.packages_in_hand:
        if shift := _shift_of(case, package, act):
            by_shift[shift].append((unit, act))
    for (crew, _, _), work in by_shift.items():
        for minute, most, fact in _above(work, crew.at_once):
            at = clock_text(minute)
            message = Text(
                f"{crew.crew} has up to {most} units in hand from {at}, but works on {crew.at_once} at once",
                f"{crew.crew}自 {at} 起最多同时作业 {most} 组，但能力为 {crew.at_once} 组",
            )
            _, last = max((act.start, unit) for unit, act in work if act.start <= minute < act.end)
            case.add(Fault("crew", message, last, None, crew.depot, minute), fact=fact)
        for unit in dict.fromkeys(unit for unit, _ in work):
            for minute, _, fact in _above([pair for pair in work if pair[0] == unit], 1):
                at = clock_text(minute)
                message = Text(
                    f"{crew.crew} does two packages of {unit} at once from {at}",
                    f"{crew.crew}自 {at} 起同时做 {unit} 的两个作业包",
                )
                case.add(Fault("crew", message, unit, None, crew.depot, minute), fact=fact)


def _above(work: Iterable[tuple[str, Activity]], limit: int) -> Iterator[tuple[int, int, bool]]:
    acts = [act for _, act in work]
    forced = steps((act.start, act.end) for act in acts if act.frozen)
    return excesses(steps((act.start, act.end) for act in acts), limit, forced, 0)


def on_shed_tracks(case: Case) -> Iterator[tuple[str, str, int, int, bool]]:
    """Each spell in which only a package keeps a unit in the shed: depot, unit, start, end, and whether it is fact."""
    scenario, held = case.scenario, defaultdict(list)
    in_shed = [(unit, act) for unit, act, package in case.packages_in_hand if package.needs == "inspection"]
    for unit, act in case.inspections if in_shed else ():
        held[unit].append((act.start, act.end))
    for row in scenario.past_inspections if in_shed else ():
        held[row.unit].append(scenario.span(row))
    for unit, act in in_shed:
        since = act.start
        for start, end in (*sorted(held[unit]), (NEVER, NEVER)):
            if since < min(start, act.end):
                yield act.origin, unit, since, min(start, act.end), act.frozen
            since = max(since, end)
        held[unit].append((act.start, act.end))

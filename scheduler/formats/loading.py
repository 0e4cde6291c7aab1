"""The front door: a whole scenario, or a plan, from a file of any kind."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from scheduler.formats.cells.words import listed
from scheduler.formats.files.documents import parse_json
from scheduler.formats.files.opening import Document, Opened
from scheduler.formats.log import Log, in_order
from scheduler.formats.options import DEFAULTS, ReadOptions, refusal
from scheduler.formats.orders import Order, apply_order
from scheduler.formats.plans.as_json import plan_from_json
from scheduler.formats.scenarios.reading import Reader, Reading
from scheduler.formats.sheets.choosing import NEEDED
from scheduler.formats.tables.schema import TABLES
from scheduler.formats.timetables.diagrams import is_diagram
from scheduler.formats.timetables.starters import with_starters
from scheduler.model import InputError, Plan, Problem, Scenario, Text, runs_on


def read_scenario(
    path: str | Path,
    options: ReadOptions = DEFAULTS,
    *,
    notify: Callable[[Problem], None] | None = None,
    starters: bool = False,
) -> Scenario:
    """A folder, workbook, zip, JSON file or GTFS feed. `notify` is told all that was assumed or left out.

    With `starters`, a timetable is enough: see `with_starters`.
    """
    reader = Reader(None, options)
    reader.opened.add_path(Path(path))
    reading = reader.read()
    say = notify or (lambda _: None)
    for notice in reading.notices:
        say(notice)
    source = Path(path).name
    starting = starters and not {"units", "depots"} & set(reading.tables)
    if problems := reading.problems + _missing(reading, source, starting):
        raise InputError(problems)
    if starting and not reading.title_date and not any(train.date for train in reading.tables["timetable"]):
        reading = replace(reading, title_date=dt.date.today())  # daily trains run on any date
    scenario = reading.scenario()
    for document in reading.orders:
        scenario = _with_order(document, scenario, say)
    if "date" not in reading.settings:
        say(Problem(Text(f"no date is set, so it is {scenario.date}", f"未设置日期，按 {scenario.date} 处理"), source))
    if starting:
        cause = Text(
            "starter types and depots stand in for those not given, and the plan will size the fleet: edit them",
            "缺少的车型和动车所已用初始值代替，车组数量由计划推算：请按实际修改",
        )
        say(Problem(cause, source))
        scenario = with_starters(scenario)
    dates = [scenario.date + dt.timedelta(day) for day in range(scenario.days)]
    if scenario.trains and not any(runs_on(train, date) for train in scenario.trains for date in dates):
        say(Problem(Text(f"no train runs on {scenario.date}", f"{scenario.date} 没有车次开行"), source))
    return scenario


def _with_order(document: Document, scenario: Scenario, say: Callable[[Problem], None]) -> Scenario:
    order = apply_order(*document, scenario)
    foreign = [each.item for each in order.left_alone if each.kind == "foreign"]
    remarks = [order.summary, *(change.text for change in order.changes)]
    remarks += [each.text for each in order.left_alone if each.kind != "foreign"]
    if foreign:
        items = listed(foreign, 20)
        remarks.append(
            Text(f"Other bureaus' duties were left alone: items {items}", f"外局交路未处理：第 {items.zh} 项")
        )
    if not 0 <= (order.date - scenario.date).days < scenario.days:
        start = scenario.date
        remarks.append(
            Text(f"Its day is outside the plan, which starts on {start}", f"命令日期不在 {start} 起的计划期内")
        )
    for remark in remarks:
        say(Problem(remark, document.name))
    return order.scenario


def read_order(name: str, content: bytes | str, scenario: Scenario, options: ReadOptions = DEFAULTS) -> Order:
    """A daily order, as text, a Word document or a workbook, against the scenario's timetable."""
    opened = Opened(options, Log())
    opened.add(name, content)
    if opened.log.problems:
        raise InputError(in_order(opened.log.problems))
    texts = [text for _, text in opened.orders] or ["\t".join(row) for grid in opened.grids for row in grid.rows]
    return apply_order(name, "\n".join(texts), scenario)


def _missing(reading: Reading, source: str, starting: bool) -> tuple[Problem, ...]:
    """The tables that a scenario cannot do without, unless a file that could not be read may hold them."""
    read = {sheet.name for sheet in reading.sheets if sheet.table}
    if any(problem.file not in read for problem in reading.problems):
        return ()
    needed = NEEDED[: 1 if starting else 3 if reading.settings.get("horizon") == "repeating" else 4]
    problems = []
    for name in needed:
        if name not in reading.tables:
            other = Text(
                ', or set horizon = "repeating" to size the fleet', '，或设置 horizon = "repeating" 以推算车组数量'
            )
            other = other if name == "units" else Text("")
            cause = Text(
                f"the {name} table is missing: add {name}.csv or a sheet of that name{other}",
                f"缺少{TABLES[name].label.zh}表：请添加 {name}.csv 或同名工作表{other.zh}",
            )
            problems.append(Problem(cause, source))
    return tuple(problems)


def read_plan(path: str | Path, scenario: Scenario | None = None, options: ReadOptions = DEFAULTS) -> Plan:
    """JSON; or, given the scenario, a sheet of duties or rosters, a daily order, or the blocks of a GTFS feed."""
    opened = Opened(options, Log(options.answers))
    opened.add_path(Path(path))
    return _plan(opened, Path(path).name, scenario)


def plan_from_file(name: str, content: bytes | str, scenario: Scenario, options: ReadOptions = DEFAULTS) -> Plan:
    """As `read_plan`, for an upload or a paste."""
    opened = Opened(options, Log(options.answers))
    opened.add(name, content)
    return _plan(opened, name, scenario)


def _plan(opened: Opened, name: str, scenario: Scenario | None) -> Plan:
    if opened.log.problems:
        raise InputError(in_order(opened.log.problems))
    documents = [(file, parse_json(text, file)) for file, text in opened.jsons[:1]]
    for file, data in documents:
        if not is_diagram(data):
            return plan_from_json(data, scenario, file=file)
    if scenario is None:
        raise refusal(name, "this is not a plan in JSON", "这不是 JSON 格式的计划")
    # These load the roster builder, which a plan in JSON has no need of.
    from scheduler.formats.orders.chains import plan_of_order
    from scheduler.formats.plans.manual import manual_plan, plan_of_diagram

    for file, data in documents:
        return plan_of_diagram(data, file, scenario)
    for file, text in opened.orders:
        return plan_of_order(apply_order(file, text, scenario).duties, file, scenario)
    return manual_plan(opened, name, scenario)

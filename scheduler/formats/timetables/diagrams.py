"""The train diagrams of qETRC and pyETRC, which are JSON: their trains, and their circuits."""

from __future__ import annotations

import re
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from scheduler.formats.cells.words import as_name, listed, shown, tidy
from scheduler.formats.log import Log
from scheduler.formats.options import refusal
from scheduler.formats.timetables.journeys import Journey, sections_of, timed_calls
from scheduler.formats.timetables.starters import usual_cars
from scheduler.formats.timetables.trains import is_empty_run
from scheduler.model import Problem, Section, Text, Train

_OTHER_CLASSES = (
    "货|非客|行[包邮]|班列|^(技术|始发)?直达$|直通$|区段|摘挂|小运转|[单补]机|路用|试运|重载|冷藏|军用|超限|救援|工程"
)
_PASSENGER_CLASSES = "客|动车|高速|高铁|城际|市郊|快|旅游|通勤"
_FREIGHT_NUMBER = r"(X\d{1,4}|\d{5})(/\d+)*"  # by China Railway's numbering
_FREIGHT = {"drop": Text("leave them out", "不予读取"), "keep": Text("plan them too", "一并编排")}


class Diagram(NamedTuple):
    trains: tuple[Train, ...]
    sections: tuple[Section, ...]
    circuits: list[tuple[str, list[str]]]  # each one's name and its trains


def is_diagram(data: Any) -> bool:
    return isinstance(data, dict) and "trains" in data and ("line" in data or "lines" in data)


def read_diagram(data: dict[str, Any], file: str, log: Log) -> Diagram:
    try:
        return _diagram(data, file, log)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        what = shown(tidy(str(error)))
        raise refusal(
            file, f"this qETRC or pyETRC diagram is damaged at {what}", f"此 qETRC 或 pyETRC 运行图在{what}处有误"
        ) from None


def _name(text: str) -> str:
    """A station's yards, as in 郑州东::京广场, are one station."""
    return as_name(tidy(text.partition("::")[0]))


def _seconds(text: str) -> int:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text.strip())
    if not found:
        raise ValueError(text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def _diagram(data: dict[str, Any], file: str, log: Log) -> Diagram:
    journeys = _journeys(data, file, log)
    circuits = []
    cars: dict[str, int] = {}
    for circuit in data.get("circuits") or ():
        names = (as_name(tidy(each["checi"])) for each in circuit["order"] if not each.get("virtual"))
        trains = [name for name in names if name in journeys]
        cars |= dict.fromkeys(trains, usual_cars(circuit.get("model") or ""))
        circuits.append((tidy(circuit["name"]), trains))
    log.note_file(
        file,
        "a diagram gives no formations: each train has the cars of its circuit's type, or else 8",
        "运行图不含编组：各车次按所在交路的车型确定辆数，无交路的按 8 辆",
    )
    return Diagram(
        tuple(journey.as_train(name, cars.get(name, 8)) for name, journey in journeys.items()),
        sections_of(journeys.values()),
        [circuit for circuit in circuits if circuit[1]],
    )


def _carries_passengers(train: dict[str, Any], name: str) -> bool:
    """The train's own flag is 0 for no, 2 for yes, and 1 where its class decides."""
    if train.get("passenger") in (0, 2):
        return bool(train["passenger"])
    kind = train.get("type") or ""
    if re.search(f"(?i){_OTHER_CLASSES}|freight|goods", kind):
        return False
    return bool(re.search(f"(?i){_PASSENGER_CLASSES}|passenger", kind) or not re.fullmatch(_FREIGHT_NUMBER, name))


def _journeys(data: dict[str, Any], file: str, log: Log) -> dict[str, Journey]:
    lines = filter(None, [data.get("line"), *data.get("lines", ())])
    posts = [{_name(each["zhanming"]): float(each["licheng"]) for each in line["stations"]} for line in lines]

    def km_between(one: str, other: str) -> float | None:
        return next((abs(line[one] - line[other]) for line in posts if one in line and other in line), None)

    def note(names: list[str], en: str, zh: str) -> None:
        if names:
            log.note_file(file, f"{en}: {listed(names)}", f"{zh}：{listed(names).zh}")

    journeys, left_out, cut, freight = {}, [], [], []
    for train in data["trains"]:
        name = as_name(tidy(train["checi"][0]))
        calls = [call for call in train["timetable"] if any(_name(call["zhanming"]) in line for line in posts)]
        stations = [_name(call["zhanming"]) for call in calls]
        legs = [km_between(*step) for step in pairwise(stations)]
        if not legs or None in legs or is_empty_run(name):
            left_out.append(name)
            continue
        freight += [name] * (not _carries_passengers(train, name))
        ends = (train.get("sfz"), stations[0]), (train.get("zdz"), stations[-1])
        if any(stated and _name(stated) != station for stated, station in ends):
            cut.append(name)
        times: Any = [(_seconds(call["ddsj"]), _seconds(call["cfsj"])) for call in calls]
        journeys[name] = timed_calls(stations, list(accumulate((km or 0 for km in legs), initial=0.0)), times)
    doubt = Text(f"some trains carry no passengers: {listed(freight)}", f"部分车次不是客车：{listed(freight).zh}")
    if freight and log.ask("freight", Problem(doubt, file), _FREIGHT, "drop") == "drop":
        journeys = {name: journey for name, journey in journeys.items() if name not in freight}
    note(left_out, "left out as empty or not on the diagram's lines", "空驶或不在图中线路上，已略过")
    note(
        [name for name in cut if name in journeys],
        "run beyond the diagram's lines, and were read only as far as those go",
        "运行超出图中线路，只读取了图内区段",
    )
    return journeys

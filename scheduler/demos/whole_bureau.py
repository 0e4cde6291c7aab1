"""A day of a bureau's size. The cities are real; the distances are rough, and trains and fleet are made up.

The timetable is drawn as duties that can be worked day after day, and the fleet is what those need plus a reserve.
The planner sees only the trains, and chains them better. The depots work under all of rules 10 to 16.
"""

from __future__ import annotations

import datetime as dt
import random
from collections import Counter
from dataclasses import replace

from scheduler.demos.languages import translated
from scheduler.model import (
    Costs,
    Depot,
    EmptyPath,
    Link,
    Rules,
    Scenario,
    Section,
    Shift,
    Station,
    Text,
    Train,
    Unit,
    UnitType,
)
from scheduler.model.timetable import TrainKind

HUB, MAIN_DEPOT = "长沙南", "长沙南动车所"
CITY, CITY_DEPOT = "长沙", "长沙城际动车所"

_LINES = (
    (HUB, 150, "岳阳东", 210, "武汉", 360, "合肥南", 160, "南京南"),
    (HUB, 180, "衡阳东", 150, "郴州西", 380, "广州南", 100, "深圳北"),
    ("衡阳东", 340, "桂林北", 400, "南宁东"),
    (HUB, 340, "南昌西", 580, "杭州东", 160, "上海虹桥"),
    ("南昌西", 550, "福州"),
    (HUB, 125, "娄底南", 205, "怀化南", 375, "贵阳北", 465, "昆明南"),
    (HUB, 10, CITY, 160, "常德"),
    ("湘潭", 50, CITY, 60, "株洲南"),
)
_ENGLISH = {
    HUB: "Changsha South",
    MAIN_DEPOT: "Changsha South Depot",
    CITY: "Changsha",
    CITY_DEPOT: "Intercity Depot",
    "岳阳东": "Yueyang East",
    "武汉": "Wuhan",
    "合肥南": "Hefei South",
    "南京南": "Nanjing South",
    "衡阳东": "Hengyang East",
    "郴州西": "Chenzhou West",
    "广州南": "Guangzhou South",
    "深圳北": "Shenzhen North",
    "桂林北": "Guilin North",
    "南宁东": "Nanning East",
    "南昌西": "Nanchang West",
    "杭州东": "Hangzhou East",
    "上海虹桥": "Shanghai Hongqiao",
    "福州": "Fuzhou",
    "娄底南": "Loudi South",
    "怀化南": "Huaihua South",
    "贵阳北": "Guiyang North",
    "昆明南": "Kunming South",
    "常德": "Changde",
    "湘潭": "Xiangtan",
    "株洲南": "Zhuzhou South",
}
_TYPES = (
    UnitType("CR400AF", 8, max_coupled=2, max_km=5500, cost_per_km=5),
    UnitType("CR400AF-A", 16, max_km=5500, cost_per_km=9, turnaround_min=18),
    UnitType("CRH380B", 8, max_coupled=2, max_km=5500, cost_per_km=5),
    UnitType("CRH6F", 8, max_km=5500, cost_per_km=3, inspection_min=150),
)
_MAIN_LINE_TYPES = tuple(kind.name for kind in _TYPES[:3])
_DEPOTS = (
    Depot(MAIN_DEPOT, (Link(HUB, 4, 12),), 64, 12, track_cars=16, inspects=_MAIN_LINE_TYPES),
    Depot(CITY_DEPOT, (Link(CITY, 3, 10),), 14, 3, inspects=("CRH6F",)),
)
_SHIFTS = (
    Shift(MAIN_DEPOT, 8 * 60, 18 * 60, tracks=4, units=8),
    Shift(MAIN_DEPOT, 18 * 60, 8 * 60, units=40),
    Shift(CITY_DEPOT, 19 * 60, 8 * 60, units=6),
)
_RULES = Rules(inspection_min=180, night_window="00:30-04:00", buffer_min=5)
_COSTS = Costs(unit=0, unit_day=10_000, inspection=1000, unpathed=2500)
_PROVED_AT_DAWN = ("岳阳东", "衡阳东", "娄底南")
_RESERVE = {"CR400AF": 3, "CR400AF-A": 2, "CRH380B": 3, "CRH6F": 1}
_NEAR = ("岳阳东", "武汉", "郴州西", "南昌西", "怀化南", "桂林北", "广州南", "深圳北", "贵阳北")
_FAR = ("南京南", "上海虹桥", "杭州东", "福州", "昆明南", "南宁东", "深圳北", "广州南")
_SUBURBS = ("株洲南", "湘潭", "常德")
# Type and units of each duty that is back in the depot by night, and of each that sleeps away, with its station.
_DAY_DUTIES = (("CR400AF", 1),) * 8 + (("CRH380B", 1),) * 6 + (("CR400AF-A", 1),) * 5 + (("CRH380B", 2),) * 3
_NIGHT_DUTIES = (
    ("CR400AF-A", 1, "上海虹桥"),
    ("CR400AF-A", 1, "深圳北"),
    ("CR400AF", 2, "昆明南"),
    ("CR400AF", 1, "南宁东"),
    ("CRH380B", 1, "福州"),
    ("CRH380B", 1, "怀化南"),
)
_LAST_ARRIVAL = 23 * 60 + 15


def bureau(date: dt.date, language: str = "zh") -> Scenario:
    """About 220 trains, two depots and four types; the same on every call."""
    network = Scenario(
        date=date,
        trains=(),
        types=_TYPES,
        depots=_DEPOTS,
        shifts=_SHIFTS,
        rules=_RULES,
        costs=_COSTS,
        sections=tuple(
            Section(str(one), str(other), int(km), 8 + int(km) // 4, night_window="00:00-04:30" * (other in _SUBURBS))
            for line in _LINES
            for one, km, other in zip(line[::2], line[1::2], line[2::2], strict=False)
        ),
    )
    return translated(_Draft(network).scenario(), {zh: Text(en, zh) for zh, en in _ENGLISH.items()}, language)


class _Draft:
    def __init__(self, network: Scenario) -> None:
        self.network = network
        self.dice = random.Random(2019)
        self.trains: list[Train] = []
        self.units: list[Unit] = []
        self.paths: list[EmptyPath] = []
        self.serials: Counter[str] = Counter()

    def scenario(self) -> Scenario:
        for kind, size in _DAY_DUTIES:
            self.day_duty(kind, size, self.between(390, 560), (*_NEAR, *_FAR))
        for kind, size, station in _NIGHT_DUTIES:
            self.night_duty(kind, size, station)
        for index in range(5):
            self.day_duty("CRH6F", 1, 375 + 20 * index, _SUBURBS)
        for station in _PROVED_AT_DAWN:
            self.proving_duty("CRH380B", station)
        self.duty_on_paths("CR400AF", "衡阳东")
        self.standby("CRH380B")
        for kind, count in _RESERVE.items():
            self.add_units(kind, count, CITY_DEPOT if kind == "CRH6F" else MAIN_DEPOT)
        sleepers = {station: size + 2 for _, size, station in _NIGHT_DUTIES}
        return replace(
            self.network,
            trains=tuple(sorted(self.trains, key=lambda train: (train.departure, train.name))),
            paths=tuple(self.paths),
            units=tuple(sorted(self.units, key=lambda unit: unit.name)),
            stations=tuple(Station(name, None, sleepers.get(name, 0)) for name in self.network.station_by_name),
        )

    def between(self, least: int, most: int) -> int:
        # Of the generator's methods, only `random` is promised to stay the same across Python versions.
        return least + int(self.dice.random() * (most - least + 1))

    def day_duty(self, kind: str, size: int, leaves: int, stations: tuple[str, ...]) -> None:
        base, depot = (CITY, CITY_DEPOT) if kind == "CRH6F" else (HUB, MAIN_DEPOT)
        first = len(self.trains)
        self.shuttle(kind, size, base, leaves, _LAST_ARRIVAL, stations)
        km = sum(train.km for train in self.trains[first:])
        # A unit runs two days between inspections, so about half the fleet has one day behind it.
        worn = self.serials[kind] % 2 == 0 and km < 2700
        self.add_units(kind, size, depot, km if worn else 0, 23 if worn else 0)

    def night_duty(self, kind: str, size: int, station: str) -> None:
        """Out on one day and back on the next, which takes two formations."""
        km, minutes = self.run(kind, HUB, station)
        leaves = self.between(21 * 60 + 30, _LAST_ARRIVAL) - minutes
        first = len(self.trains)
        self.shuttle(kind, size, HUB, self.between(420, 600), leaves - 25, _NEAR[:5])
        self.add_train(kind, size, HUB, station, leaves)
        run_so_far = sum(train.km for train in self.trains[first:])
        back = self.add_train(kind, size, station, HUB, self.between(385, 470))
        self.shuttle(kind, size, HUB, back + self.between(20, 45), min(back + 330, _LAST_ARRIVAL), _NEAR[:5])
        self.add_units(kind, size, MAIN_DEPOT)
        self.add_units(kind, size, station, max(run_so_far, km), 21)

    def proving_duty(self, kind: str, station: str) -> None:
        """Out and back without passengers before the day's first train, and then a short day's work."""
        there = self.add_train(kind, 1, HUB, station, 4 * 60 + 30, "proving")
        back = self.add_train(kind, 1, station, HUB, there + 20, "proving")
        self.shuttle(kind, 1, HUB, back + 45, 14 * 60, _NEAR[:3])
        self.add_units(kind, 1, MAIN_DEPOT)

    def duty_on_paths(self, kind: str, station: str) -> None:
        """It begins and ends at a station that has no room overnight, to which the timetable has empty paths."""
        route = self.network.routes.leaving(MAIN_DEPOT)[station]
        km, minutes = route.km, route.minutes
        out, home = 5 * 60 + 20, 22 * 60 + 30
        self.paths.append(EmptyPath("0G6801", MAIN_DEPOT, station, out, out + minutes, km))
        self.paths.append(EmptyPath("0G6802", station, MAIN_DEPOT, home, home + minutes, km))
        at_hub = self.add_train(kind, 1, station, HUB, out + minutes + 25)
        last = home - 25 - self.run(kind, HUB, station)[1]
        self.shuttle(kind, 1, HUB, at_hub + 30, 16 * 60, _NEAR[:3])
        self.add_train(kind, 1, HUB, station, last)
        self.add_units(kind, 1, MAIN_DEPOT)

    def standby(self, kind: str) -> None:
        spell = Train("RB1", MAIN_DEPOT, MAIN_DEPOT, 7 * 60, 21 * 60, 0, 8, types=_MAIN_LINE_TYPES)
        self.trains.append(replace(spell, booked=kind, kind="standby", km_in_hand=2000))
        self.add_units(kind, 1, MAIN_DEPOT)

    def shuttle(self, kind: str, size: int, base: str, leaves: int, until: int, stations: tuple[str, ...]) -> None:
        """Return trips from the base for as long as one fits."""
        while fitting := [name for name in stations if leaves + 2 * self.run(kind, base, name)[1] + 40 <= until]:
            station = fitting[self.between(0, len(fitting) - 1)]
            there = self.add_train(kind, size, base, station, leaves)
            leaves = self.add_train(kind, size, station, base, there + self.between(18, 40)) + self.between(20, 75)

    def run(self, kind: str, origin: str, destination: str) -> tuple[int, int]:
        """Km and minutes with stops, which an empty run does not make."""
        route = self.network.routes.leaving(origin)[destination]
        return route.km, route.minutes + (route.km // 4 if kind == "CRH6F" else route.km // 60)

    def add_train(
        self, kind: str, size: int, origin: str, destination: str, leaves: int, work: TrainKind = "passenger"
    ) -> int:
        km, minutes = self.run(kind, origin, destination)
        letter, first = ("DJ", 7601) if work == "proving" else ("C", 6901) if kind == "CRH6F" else ("G", 6001)
        name = f"{letter}{first + self.serials[letter]}"
        self.serials[letter] += 1
        cars = size * self.network.type_by_name[kind].cars
        types = (kind,) if kind == "CRH6F" else _MAIN_LINE_TYPES
        train = Train(name, origin, destination, leaves, leaves + minutes, km, cars, types=types)
        self.trains.append(replace(train, booked=kind, kind=work))
        return leaves + minutes

    def add_units(self, kind: str, count: int, place: str, km: int = 0, hours: int = 0) -> None:
        formation = place if count > 1 and not self.network.is_depot(place) else ""
        for _ in range(count):
            self.serials[kind] += 1
            name, home = f"{kind}-{self.serials[kind]:02}", CITY_DEPOT if kind == "CRH6F" else MAIN_DEPOT
            self.units.append(Unit(name, kind, place, km, hours * 60, None, formation, home=(home,)))

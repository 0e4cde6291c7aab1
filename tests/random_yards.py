"""Small yards of every shape, from a seed: through tracks, dead ends, reversals, closures and few shunters."""

import random
from dataclasses import replace

from scheduler import DepotNight, LinkLine, Task, Track, TrackClosure, Visit, YardRules, to_datetime
from tests.builders import DATE


def random_yard(dice, depot, stabling):
    """Keywords for a night or a scenario."""

    def track(name, west, east, works=()):
        cars, positions = dice.choice([(16, 2), (16, 2), (16, 1), (17, 2)])
        return Track(depot, name, cars, positions, west, east, works)

    ends = [(("shed",), ("main",))] * 3 + [((), ("main",)), (("shed", "back"), ("main",))]
    tracks = [track("1", *ends[0]), *(track(str(n + 2), *dice.choice(ends)) for n in range(stabling - 1))]
    shed_ends = dice.choice([((), ("shed",)), ((), ("shed",)), ((), ("main",)), (("back",), ("shed",))])
    tracks += [track(f"J{n + 1}", *shed_ends, ("inspection",)) for n in range(dice.randint(1, 3))]
    tracks += [track("W", *dice.choice([*ends, ((), ("shed",))]), ("wash",)), Track(depot, "S", 8, 1, (), ("main",))]
    lines = [LinkLine(depot, str(n + 1), ("main",), dice.choice([2, 5]), 3) for n in range(dice.randint(2, 3))]
    closures = []
    for own in dice.sample(tracks[1:], dice.choice([0, 0, 1, 2])):
        start = dice.randint(18 * 60, 28 * 60)
        closures.append(TrackClosure(depot, own.name, to_datetime(DATE, start), to_datetime(DATE, start + 120)))
    yard = YardRules(dice.choice([3, 5]), dice.choice([0, 15]), dice.choice([10, 30]), dice.choice([None, None, 1, 2]))
    return {"tracks": tuple(tracks), "link_lines": tuple(lines), "track_closures": tuple(closures), "yard": yard}


def random_night(seed, formations=7):
    dice = random.Random(seed)
    yard = random_yard(dice, "Depot", dice.randint(formations * 2 // 3, formations))
    visits, tasks, given = [], [], list(yard["tracks"][:-1])
    for name in (f"F{number + 1}" for number in range(formations)):
        visit = Visit("Depot", name, dice.choice([8, 8, 16]))
        if dice.random() < 0.8:
            visit = replace(visit, arrival=to_datetime(DATE, dice.randint(18 * 60, 24 * 60)))
        elif dice.random() < 0.7:
            track, ready = given.pop(dice.randrange(len(given))), to_datetime(DATE, 17 * 60)
            position = dice.choice(["W", "E", ""]) if visit.cars == 8 and track.positions == 2 else ""
            visit = replace(visit, track=track.name, position=position, ready=ready)
        if dice.random() < 0.85:
            visit = replace(visit, departure=to_datetime(DATE, dice.randint(28 * 60, 32 * 60)))
        visits.append(visit)
        tasks += [Task(name, "inspection", dice.choice([90, 150]))] * (dice.random() < 0.5)
        tasks += [Task(name, "wash", 30, to_datetime(DATE, dice.randint(17 * 60, 25 * 60)))] * (dice.random() < 0.3)
    return DepotNight(DATE, visits=tuple(visits), tasks=tuple(tasks), **yard)


def with_random_yard(scenario, seed):
    """The scenario with a yard in each depot, roomy enough for its fleet."""
    dice = random.Random(seed)
    yards = [random_yard(dice, depot.name, len(scenario.units) + 1) for depot in scenario.depots]
    tables = {name: sum((yard[name] for yard in yards), ()) for name in ("tracks", "link_lines")}
    return replace(scenario, yard=yards[0]["yard"], **tables)

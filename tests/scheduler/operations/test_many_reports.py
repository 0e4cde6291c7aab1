"""Hundreds of reports at once, as a bad day's ways out make them."""

import random
from functools import reduce

import pytest

from scheduler import InputError, Pin, Scenario
from scheduler.dispatch import Disruption, apply
from tests.builders import key, scenario, train

TRAINS = [train(f"G{hour}", "A", "B", f"{hour}:00", f"{hour}:50") for hour in range(10, 20)]


@pytest.mark.parametrize("seed", range(5))
def test_delays_and_cancellations_together_give_what_they_give_one_by_one(seed):
    days, dice = scenario(TRAINS, days=3, pins=[Pin("G10", "U1"), Pin("G11", "U1", key("G11")[1])]), random.Random(seed)
    delays = [Disruption("delay", *trip, minutes=5) for trip in dice.sample(list(days.trips), 15)]
    records = delays + [Disruption("cancel", *trip) for trip in dice.sample(list(days.trips), 20)]
    records.sort(key=lambda record: (record.train, record.date))
    together, singly = apply(days, records), reduce(lambda day, record: apply(day, [record]), records, days)
    assert (together.trips, together.pins) == (singly.trips, singly.pins)
    assert len(together.trips) == 10


def test_the_timetable_is_not_worked_out_again_for_each_record(monkeypatch):
    day, dated, calls = scenario(TRAINS), Scenario._dated, []
    monkeypatch.setattr(Scenario, "_dated", lambda *args: (calls.append(1), dated(*args))[1])
    kinds = [{"kind": "cancel"}, {"kind": "delay", "minutes": 5}] * 5
    apply(day, [Disruption(train=row.name, **kind) for row, kind in zip(TRAINS, kinds, strict=True)])
    assert len(calls) == 1


def test_a_train_that_an_earlier_record_cancelled_cannot_be_delayed():
    with pytest.raises(InputError, match="there is no train"):
        apply(scenario(TRAINS), [Disruption("cancel", "G10"), Disruption("delay", "G10", minutes=5)])

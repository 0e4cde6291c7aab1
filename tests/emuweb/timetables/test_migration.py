"""Versions that a release stored before there were layers."""

import datetime as dt
from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from emuweb.accounts.models import AuditEntry
from emuweb.fleet.models import UnitType
from emuweb.imports.models import Upload
from emuweb.timetables.models import NewName, Timetable
from emuweb.timetables.saving import save_timetable, withdraw_timetable
from emuweb.timetables.services import layers_on, live_scenario, timetable_in_force, undo_timetable
from emuweb.timetables.versions import content_of
from tests.builders import DATE
from tests.emuweb.imports.test_orders import STANDING, running
from tests.emuweb.tables.railway import store
from tests.emuweb.timetables.test_layers import EXTRA, bring_back, change, put, rename

pytestmark = pytest.mark.django_db

MIGRATION = import_module("emuweb.timetables.migrations.0004_orders_as_a_layer")
DAYS = [DATE + dt.timedelta(day) for day in range(4)]


def released(date, without, note, *, order=None):
    """A release kept an order, like any other change, as a copy of the day's timetable."""
    content = content_of(timetable_in_force(date))
    content = {model: [row for row in rows if row["name"] != without] for model, rows in content.items()}
    made = save_timetable(date=date, daily=False, content=content, user=None, note=note)
    Upload.objects.create(title=note.partition(" #")[0], loaded_at=made.at, choices={"order": order})
    return made


def migrate():
    Timetable.objects.update(replaces=None, follows=False)
    NewName.objects.all().delete()
    before = [(timetable_in_force(day), live_scenario(date=day)) for day in DAYS]
    MIGRATION.note_new_names(apps, connection.schema_editor())
    MIGRATION.sort_into_layers(apps, connection.schema_editor())
    assert [(timetable_in_force(day), live_scenario(date=day)) for day in DAYS] == before


def test_stored_orders_become_a_layer_and_each_date_keeps_its_trains():
    store(STANDING)
    standing, own = timetable_in_force(DATE), released(DAYS[0], "G4", "t.csv")
    order = released(DAYS[0], "G3", "order.txt #7")
    change(order, "G1", cars=16)
    released(DAYS[1], "G1", "pasted text", order=True)
    withdraw_timetable(timetable=released(DAYS[2], "G1", "t.csv"), user=None)
    released(DAYS[2], "G2", "order.txt #8")
    released(DAYS[3], "G2", "pasted text")
    migrate()
    assert [(layers.own and layers.own.date, bool(layers.order)) for layers in map(layers_on, DAYS)] == [
        (own.date, True),
        (None, True),
        (None, True),
        (DAYS[3], False),
    ]
    change(standing, "G3", cars=16)
    assert running(DAYS[1]) == {"G2": 8, "G3": 16, "G4": 8}
    undo_timetable(timetable=order, user=None)
    assert running() == {"G1": 16, "G2": 8, "G3": 8}


def test_a_change_and_a_rename_from_before_the_upgrade_are_known():
    store(STANDING)
    old, new = timetable_in_force(DATE), put([*STANDING.trains, EXTRA])
    rename(UnitType, "CRH2A", "Two")
    AuditEntry.objects.create(action="changed", kind="network.station", before={"name": "A"}, after={"name": "A"})
    migrate()
    undo_timetable(timetable=new, user=None)
    assert "G7" not in running() and NewName.objects.count() == 1
    assert set(bring_back(old).trains.values_list("booked", flat=True)) == {"Two"}

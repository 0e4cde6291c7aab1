"""Back and reload do a thing once, and a stale form does not overwrite a newer change."""

import datetime as dt
import re

import pytest
from django.urls import reverse

from emuweb.accounts.models import AuditEntry, Token, User
from emuweb.fleet.models import Unit
from emuweb.fleet.services import fleet_date, set_fleet_date
from emuweb.network.models import Settings
from emuweb.timetables.services import timetable_in_force
from tests.builders import DATE
from tests.emuweb.imports.test_pages import TOMORROW, TRAINS, load, upload
from tests.emuweb.tables.railway import form_data, said, store
from tests.emuweb.timetables.test_layers import change

pytestmark = pytest.mark.django_db

AGAIN = "had been sent already"


def hidden(page):
    """The hidden fields that guard the page's forms."""
    return dict(re.findall(r'name="(csrfmiddlewaretoken|seen)" value="([\w-]*)"', said(page)))


def test_reloading_a_new_password_does_not_reset_it_again(as_administrator, viewer):
    form, address = (reverse(f"accounts:{name}", args=[viewer.pk]) for name in ("user", "reset_password"))
    sent = hidden(as_administrator.get(form))
    password = as_administrator.post(address, sent).context["password"]
    again = said(as_administrator.post(address, sent, follow=True))
    assert AGAIN in again and password not in again and User.objects.get(pk=viewer.pk).check_password(password)
    assert as_administrator.post(address, hidden(as_administrator.get(form))).context["password"] != password


def test_reloading_a_new_token_does_not_issue_another(as_viewer):
    address = reverse("accounts:tokens")
    sent = hidden(as_viewer.get(address))
    pages = [as_viewer.post(address, sent | {"name": name}, follow=True) for name in ("", "", "one", "one", "two")]
    assert [AGAIN in said(page) for page in pages] == [False, False, False, True, False]
    assert [token.name for token in Token.objects.all()] == ["two", "one"]


def test_a_form_that_was_opened_before_a_user_was_disabled_does_not_enable_them(as_administrator, viewer):
    address = reverse("accounts:user", args=[viewer.pk])
    stale = form_data(as_administrator.get(address), full_name="Li Lei")
    User.objects.filter(pk=viewer.pk).update(is_active=False)
    page = as_administrator.post(address, stale)
    assert "changed this user meanwhile" in said(page)
    assert User.objects.values_list("full_name", "is_active").get(pk=viewer.pk) == (viewer.full_name, False)
    as_administrator.post(address, form_data(page))
    assert User.objects.values_list("full_name", "is_active").get(pk=viewer.pk) == ("Li Lei", False)


def test_a_copy_that_is_sent_again_does_not_overwrite_the_edits_made_since(as_dispatcher):
    store()
    address = reverse("timetables:copy", args=[timetable_in_force(DATE).pk])
    sent = hidden(as_dispatcher.get(address)) | {"date": TOMORROW, "daily": "dated"}
    as_dispatcher.post(address, sent)
    edited = change(timetable_in_force(TOMORROW), "G1", km=5)
    assert AGAIN in said(as_dispatcher.post(address, sent, follow=True))
    assert timetable_in_force(TOMORROW) == edited


def test_a_stale_page_does_not_put_an_old_version_over_one_that_it_never_showed(as_dispatcher):
    store()
    first = timetable_in_force(DATE)
    change(first, "G1", km=5)
    sent = hidden(as_dispatcher.get(first.get_absolute_url()))
    newest = change(first, "G2", km=5)
    page = as_dispatcher.post(reverse("timetables:restore", args=[first.pk]), sent, follow=True)
    assert "Version 3 was put in force meanwhile" in said(page) and timetable_in_force(DATE) == newest


def test_a_row_is_not_deleted_as_it_was_and_is_deleted_once(as_dispatcher):
    store()
    unit = Unit.objects.filter(name="L1")
    address = reverse("fleet:units_delete", args=[unit.get().pk])
    stale = hidden(as_dispatcher.get(address))
    unit.update(km=7)
    page = as_dispatcher.post(address, stale)
    assert "Someone has changed L1 meanwhile" in said(page) and unit.exists()
    pages = [as_dispatcher.post(address, hidden(page), follow=True) for _click in range(2)]
    assert [(page.status_code, AGAIN in said(page)) for page in pages] == [(200, False), (200, True)]
    assert AuditEntry.objects.filter(action="deleted").count() == 1


def test_a_release_that_is_sent_again_leaves_a_unit_that_is_back_in_reserve(as_dispatcher):
    store()
    unit = Unit.objects.filter(name="L1")
    sent = hidden(as_dispatcher.get(unit.get().get_absolute_url()))
    for stays in (False, True):
        unit.update(reserve=True)
        as_dispatcher.post(reverse("fleet:release", args=[unit.get().pk]), sent)
        assert unit.get().reserve == stays


def test_a_stale_form_does_not_set_the_fleets_date_back(as_dispatcher):
    store()
    address, later = reverse("fleet:date"), DATE + dt.timedelta(2)
    stale = form_data(as_dispatcher.get(address))
    set_fleet_date(date=later, user=None)
    page = as_dispatcher.post(address, stale)
    assert "meanwhile that of 2019-07-13" in said(page) and fleet_date() == later
    as_dispatcher.post(address, form_data(page))
    assert fleet_date() == DATE


def test_a_stale_set_up_form_does_not_overwrite_the_rules(as_dispatcher):
    page = load(as_dispatcher, upload(as_dispatcher, {"t.csv": TRAINS}, "?date=2019-07-11"))
    rows = {field.html_name: field.value() or "" for row in page.context["form"].rows for field in row}
    stale = form_data(page) | hidden(page) | rows | {"depot0-station": "A"}
    Settings.objects.update(turnaround_min=44)
    page = as_dispatcher.post(reverse("imports:setup"), stale)
    assert "changed the types or the rules meanwhile" in said(page) and Settings.current().turnaround_min == 44
    assert as_dispatcher.post(reverse("imports:setup"), stale | hidden(page)).status_code == 302

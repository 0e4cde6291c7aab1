from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from emuweb.accounts import attempts, users
from emuweb.accounts.models import SignInAttempt
from tests.servers import PASSWORD


def sign_in(password, username="dispatcher", address="127.0.0.1", **more):
    form = {"username": username, "password": password, **more}
    return Client().post("/accounts/sign-in/", form, REMOTE_ADDR=address)


@pytest.fixture
def locked_out(dispatcher):
    assert [sign_in("wrong").status_code for _ in range(5)] == [200] * 5
    return dispatcher


def test_signing_in_leads_to_the_page_asked_for(dispatcher):
    assert sign_in(PASSWORD, next="/fleet/").url == "/fleet/"


def test_signing_in_never_leads_to_another_site(dispatcher):
    assert sign_in(PASSWORD, next="https://elsewhere.invalid/").url == "/"


def test_an_unknown_name_and_a_wrong_password_get_the_same_answer(dispatcher):
    for username in ("dispatcher", "nobody"):
        assert "The user name or password is wrong." in sign_in("wrong", username).text


def test_after_five_wrong_passwords_even_the_right_one_is_refused(locked_out):
    response = sign_in(PASSWORD)
    assert response.status_code == 429
    assert "Try again in 15 min" in response.text
    assert "sessionid" not in response.cookies


def test_the_lock_ends_by_itself_however_often_it_is_tried(locked_out):
    SignInAttempt.objects.update(at=F("at") - timedelta(minutes=14))
    assert {sign_in("wrong").status_code for _ in range(6)} == {429}
    SignInAttempt.objects.update(at=F("at") - timedelta(minutes=1))
    assert sign_in(PASSWORD).status_code == 302


def test_a_lock_spares_other_desks_and_other_users(locked_out, viewer):
    assert sign_in(PASSWORD, address="127.0.0.2").status_code == 302
    assert sign_in(PASSWORD, "viewer").status_code == 302
    assert sign_in(PASSWORD).status_code == 429


def test_a_new_password_lifts_the_lock(locked_out):
    assert sign_in(users.reset_password(user=locked_out, by=None)).status_code == 302


def test_a_success_starts_the_count_again(dispatcher):
    for _ in range(2):
        assert [sign_in(word).status_code for word in [*["wrong"] * 4, PASSWORD]] == [200, 200, 200, 200, 302]


def test_one_name_is_limited_over_all_addresses(db):
    waits = [attempts.count_attempt(username="admin", address=f"127.0.0.{n}") for n in range(26)]
    assert waits == [0] * 25 + [15]


def test_one_address_is_limited_over_all_names(db):
    waits = [attempts.count_attempt(username=f"user{n}", address="127.0.0.1") for n in range(101)]
    assert waits == [0] * 100 + [15]


@pytest.mark.parametrize("username", ["", "x" * 5000, "a\0b", "调度员'; --"])
def test_odd_names_are_refused_in_the_form(db, username):
    assert sign_in("wrong", username).status_code == 200


def test_a_disabled_user_is_out_at_once(as_dispatcher, dispatcher):
    dispatcher.is_active = False
    dispatcher.save()
    assert as_dispatcher.get("/accounts/tokens/").url.startswith("/accounts/sign-in/")
    assert sign_in(PASSWORD).status_code == 200


def test_a_viewer_may_sign_out(as_viewer):
    assert as_viewer.post("/accounts/sign-out/").url == "/accounts/sign-in/"
    assert as_viewer.get("/accounts/tokens/").status_code == 302

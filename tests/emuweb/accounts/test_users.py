import re

from emuweb.accounts import users
from emuweb.accounts.models import AuditEntry, Token, User
from emuweb.accounts.tokens import find_token, issue_token
from tests.servers import PASSWORD


def shown(response, element):
    return re.search(rf'id="{element}">(\w+)<', response.text)[1]


def test_only_an_installation_without_users_gets_a_first_administrator(db):
    password = users.create_first_administrator()
    assert User.objects.get(username="admin", role="administrator").check_password(password)
    assert users.create_first_administrator() is None


def test_a_new_user_gets_a_password_that_is_shown_once(as_administrator):
    response = as_administrator.post("/accounts/users/", {"username": "王芳", "role": "dispatcher"})
    password = shown(response, "new-password")
    assert User.objects.get(username="王芳", role="dispatcher").check_password(password)
    assert "no-store" in response["Cache-Control"]
    assert password not in str(list(AuditEntry.objects.values()))


def test_a_chosen_password_must_be_sound(as_administrator):
    form = {"username": "li", "role": "viewer"}
    assert "too common" in as_administrator.post("/accounts/users/", form | {"first_password": "password"}).text
    assert as_administrator.post("/accounts/users/", form | {"first_password": PASSWORD}).status_code == 302
    assert User.objects.get(username="li").check_password(PASSWORD)


def test_a_name_is_not_given_twice_in_another_case_or_width(as_administrator, viewer):
    for twin in ("Viewer", "ｖｉｅｗｅｒ"):
        assert "already" in as_administrator.post("/accounts/users/", {"username": twin, "role": "viewer"}).text
    assert User.objects.count() == 2


def test_a_change_of_role_holds_at_once_and_is_recorded(as_administrator, administrator, as_viewer, viewer):
    assert as_viewer.get("/accounts/users/").status_code == 403
    as_administrator.post(f"/accounts/users/{viewer.pk}/", {"role": "administrator", "is_active": "on"})
    assert as_viewer.get("/accounts/users/").status_code == 200
    entry = AuditEntry.objects.get()
    assert (entry.user, entry.before["role"], entry.after["role"]) == (administrator, "viewer", "administrator")


def test_the_last_administrator_stays(as_administrator, administrator):
    for form in ({"role": "viewer", "is_active": "on"}, {"role": "administrator"}):
        assert "last administrator" in as_administrator.post(f"/accounts/users/{administrator.pk}/", form).text
    assert User.objects.filter(role="administrator", is_active=True).exists()


def test_a_reset_password_ends_the_users_sessions(as_administrator, as_viewer, viewer):
    password = shown(as_administrator.post(f"/accounts/users/{viewer.pk}/password/"), "new-password")
    viewer.refresh_from_db()
    assert viewer.check_password(password)
    assert as_viewer.get("/accounts/tokens/").status_code == 302


def test_users_change_their_own_password_and_stay_signed_in(as_viewer, viewer):
    form = {"new_password1": "early-shift-0600", "new_password2": "early-shift-0600"}
    assert as_viewer.post("/accounts/password/", form | {"old_password": "wrong"}).status_code == 200
    assert as_viewer.post("/accounts/password/", form | {"old_password": PASSWORD}).status_code == 302
    viewer.refresh_from_db()
    assert viewer.check_password("early-shift-0600")
    assert as_viewer.get("/accounts/tokens/").status_code == 200


def test_a_token_is_shown_once_and_never_stored(as_viewer, viewer):
    key = shown(as_viewer.post("/accounts/tokens/", {"name": "wall display"}), "new-token")
    assert find_token(key).user == viewer
    assert key not in as_viewer.get("/accounts/tokens/").text
    assert key not in str([*Token.objects.values(), *AuditEntry.objects.values()])


def test_a_token_is_revoked_by_its_user_or_an_administrator(dispatcher, as_dispatcher, as_colleague, as_administrator):
    for allowed in (as_dispatcher, as_administrator):
        key = issue_token(user=dispatcher, name="night export")
        revoke = f"/accounts/tokens/{find_token(key).pk}/revoke/"
        assert "night export" not in as_colleague.get("/accounts/tokens/").text
        assert as_colleague.post(revoke).status_code == 404
        assert allowed.post(revoke).status_code == 302
        assert find_token(key) is None


def test_a_disabled_users_token_opens_nothing(dispatcher):
    key = issue_token(user=dispatcher, name="export")
    User.objects.update(is_active=False)
    assert find_token(key) is None

from django.contrib.auth.models import AnonymousUser

from emuweb.accounts.roles import Role, has_role


def test_each_role_includes_those_below(viewer, dispatcher, administrator):
    users = (AnonymousUser(), viewer, dispatcher, administrator)
    assert [sum(has_role(user, role) for role in Role) for user in users] == [0, 1, 2, 3]


def test_a_disabled_user_has_no_role(administrator):
    administrator.is_active = False
    assert not has_role(administrator, Role.VIEWER)

"""Every route, by every method, as each role and as nobody.

The routes are discovered, and what is expected of them is written here and not read from the views: a new
route is closed to strangers and read-only to viewers, or this test fails until it is listed below.
"""

import re

import pytest
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve
from django.utils.regex_helper import normalize

from emuweb.accounts.tokens import find_token, issue_token
from tests.emuweb.operations import sample
from tests.web_fixtures import cast_member, signed_in

OPEN = {"accounts:login", "set_language", "operations:health", "operations:readiness"}
ADMINISTRATORS_ONLY = re.compile(r"/accounts/(users|audit)/|/status/")
# All that a viewer may send: to look after their own account, or to ask something that changes nothing.
VIEWERS_MAY_SEND = OPEN | {"accounts:logout", "accounts:password", "accounts:tokens", "accounts:revoke_token"}
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
VALUES = ("1", str(sample.SECOND_DAY), "json", "stations")


def patterns(resolver=None, above=""):
    for entry in (resolver or get_resolver()).url_patterns:
        expression = above + entry.pattern.regex.pattern.removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from patterns(entry, expression)
        else:
            yield expression, entry


def path_to(expression):
    """An address that the expression matches, with values that exist in the sample where that is easy."""
    template, names = normalize(re.sub(r"\(\?P<(\w+)>[^()]*\)", r"(?P<\1>.+)", expression))[0]
    values = {}
    for name in names:
        inner = re.search(rf"\(\?P<{name}>([^()]*)\)", expression)[1]
        values[name] = next(value for value in (*VALUES, *inner.split("|")) if re.fullmatch(inner, value))
    return "/" + template % values


@pytest.fixture
def routes(db):
    """Path -> the route's name, over a database with some of everything, numbered from 1."""
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), apps.get_models()):
            cursor.execute(statement)
    sample.fill()
    found = {}
    for expression, entry in patterns():
        path = path_to(expression) + ("" if entry.name else "nothing/")  # the API's answer to unknown addresses
        match = resolve(path)
        assert match.func is entry.callback, f"{path} does not lead to {expression}"
        found[path] = match.view_name
    assert len(found) > 60 and set(found.values()) >= VIEWERS_MAY_SEND
    return found


def credentials(role):
    """The headers of a session, and those of a token."""
    if role is None:
        return {}, {"Authorization": "Token unknown"}
    user = cast_member(role)
    cookie, key = signed_in(user).cookies["sessionid"].value, issue_token(user=user, name="walk")
    find_token(key)  # notes its use now, and not in the walk
    return {"Cookie": f"sessionid={cookie}"}, {"Authorization": f"Token {key}"}


def ask(client, method, path, headers):
    """The response, and the tables that the request wrote to. Whatever it did is undone."""
    tables = set()

    def note(execute, sql, *rest):
        tables.update(re.findall(r'^(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(\w+)"', sql))
        return execute(sql, *rest)

    client.cookies.clear()
    with transaction.atomic(), connection.execute_wrapper(note):
        response = client.generic(method, path, headers=headers)
        transaction.set_rollback(True)
    return response, tables - {"django_session"}


def faults(role, method, path, name, response, tables):
    status = response.status_code
    refused = status in (401, 403) or response.get("Location", "").startswith("/accounts/sign-in/?next=")
    if name in OPEN:
        allowed = True
    elif role is None:
        allowed = False
    elif ADMINISTRATORS_ONLY.match(path):
        allowed = role == "administrator"
    elif role == "viewer" and name not in VIEWERS_MAY_SEND:
        allowed = None if method == "GET" else False  # a form that they could not send may be closed to them
    else:
        allowed = True
    if status >= 500:
        yield "a server error"
    if allowed is not None and refused == allowed:
        yield "refused" if refused else "let in"
    if tables and (refused or method == "GET"):
        yield f"wrote to {tables}"
    policy = response.get("Content-Security-Policy", "")
    if "default-src 'self'" not in policy or "unsafe" in policy:
        yield "no strict content security policy"


def requests_to(path, name):
    """Method, and whether by token. The API takes a token or a session; the pages a session."""
    by_session = [(method, False) for method in ("GET", "POST", "DELETE")]
    is_api = path.startswith("/api/") and name != "api:docs"
    return by_session + [(method, True) for method in METHODS if is_api]


@pytest.mark.slow
def test_every_route_as_each_role_and_as_nobody(routes):
    client, found = Client(raise_request_exception=False), []
    for role in (None, "viewer", "dispatcher", "administrator"):
        session, key = credentials(role)
        for path, name in routes.items():
            for method, by_token in requests_to(path, name):
                response, tables = ask(client, method, path, key if by_token else session)
                who = f"{role}{' by token' * by_token}"
                for fault in faults(role, method, path, name, response, tables):
                    found.append(f"{method} {path} ({name}) as {who}: {response.status_code}, {fault}")
    assert not found, "\n".join(found)

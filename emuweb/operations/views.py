"""Health for machines and for administrators, and the pages for a full disk and a database that is away."""

import sys
from collections.abc import Callable
from importlib.metadata import version

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from emuweb.accounts.roles import Role, requires
from emuweb.api.errors import refusal
from emuweb.celery import app
from emuweb.operations import disks
from emuweb.operations.workers import living_workers, worker_alive


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@require_safe
@never_cache
def readiness(request: HttpRequest) -> HttpResponse:
    """Ready when the database and the broker answer. Workers are only reported: plans can be read without them."""
    checks = {"database": _answers(worker_alive), "broker": _answers(_reach_broker)}
    ready = all(checks.values())
    body = {"status": "ok" if ready else "unavailable", **checks, "workers": checks["database"] and worker_alive()}
    return JsonResponse(body, status=200 if ready else 503)


@requires(Role.ADMINISTRATOR)
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    context = {
        "version": version("emuplan"),
        "database": connection.display_name,
        "redis": bool(settings.REDIS_URL),
        "broker_answers": _answers(_reach_broker),
        "time_zone": settings.TIME_ZONE,
        "workers": living_workers(),
    }
    return render(request, "operations/status.html", context)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's `handler500`. A full disk or an absent database is no fault of the request: it may be sent again."""
    for_api = request.path_info.startswith("/api/")
    if disks.is_full(sys.exception()):
        cause, page = _("The server's disk is full."), "operations/disk_full.html"
    elif isinstance(sys.exception(), OperationalError | InterfaceError):
        cause, page = _("The database is not answering."), "operations/unavailable.html"
    elif for_api:
        return JsonResponse(refusal(500, _("Server error.")).data, status=500)
    else:
        return defaults.server_error(request)
    response = JsonResponse(refusal(503, cause).data) if for_api else HttpResponse(render_to_string(page))
    response.status_code, response["Retry-After"] = 503, "5"
    return response


def _reach_broker() -> None:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0, timeout=2)


def _answers(ask: Callable[[], object]) -> bool:
    try:
        ask()
    except Exception:  # each driver fails in its own way
        return False
    return True

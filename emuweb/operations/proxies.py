"""When a proxy and the settings disagree, say which setting to change."""

import logging

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.urls import is_valid_path
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django.views import csrf, defaults

from emuweb.api.errors import refusal
from emuweb.operations.middleware import PROBES, Handler

log = logging.getLogger(__name__)

SENT_TO_HTTPS = "sent_to_https"

UNKNOWN_HOST = gettext_noop(
    "This server has not been told that it is reached as %(host)s. If that name is right, its administrator sets "
    "EMUPLAN_URL to the address that browsers use, or adds the name to EMUPLAN_HOSTS, and starts it again."
)
UNKNOWN_ORIGIN = gettext_noop(
    "The form was sent from %(origin)s, which this server does not know as its own address. Nothing was changed. "
    "If that address is right, the administrator sets EMUPLAN_URL=%(url)s and starts the server again."
)
NO_SCHEME = gettext_noop(
    "The browser uses HTTPS, but the proxy does not tell this server so. "
    "In nginx, add: proxy_set_header X-Forwarded-Proto $scheme;"
)
UNKNOWN_PREFIX = gettext_noop(
    "There is nothing at this address. If emuplan is meant to be served under %(prefix)s, its administrator "
    "sets EMUPLAN_URL to the address that browsers use, with that path, and starts it again."
)


def name_the_setting(get_response: Handler) -> Handler:
    """Middleware for an unknown host name, and for a redirect to HTTPS that would never end."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            request.get_host()
        except DisallowedHost:
            return _explain(request, 400, UNKNOWN_HOST, host=request.headers.get("Host", ""))
        if not settings.SECURE_SSL_REDIRECT or request.is_secure() or request.path_info in PROBES:
            return get_response(request)
        if SENT_TO_HTTPS in request.COOKIES:  # a secure cookie comes back only over HTTPS
            return _explain(request, 400, NO_SCHEME)
        response = get_response(request)
        response.set_cookie(SENT_TO_HTTPS, "1", max_age=10, secure=True, httponly=True)
        response["Cache-Control"] = "no-store"  # or the browser would go round without asking again
        return response

    return middleware


def refused_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Django's CSRF_FAILURE_VIEW. A proxy that changes the port, the name or the scheme makes every form foreign."""
    origin = request.headers.get("Origin", "")
    if reason.startswith("Origin checking failed") and origin.startswith("http"):
        return _explain(request, 403, UNKNOWN_ORIGIN, origin=origin, url=f"{origin}{settings.PUBLIC.prefix}/")
    return csrf.csrf_failure(request, reason)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's `handler404`. Under a prefix that the server does not know, nobody gets as far as signing in."""
    first, _slash, rest = request.path_info[1:].partition("/")
    lost = request.resolver_match is None and not request.user.is_authenticated
    if lost and not settings.PUBLIC.prefix and is_valid_path(f"/{rest}"):
        return _explain(request, 404, UNKNOWN_PREFIX, prefix=f"/{first}/")
    return defaults.page_not_found(request, exception)


def _explain(request: HttpRequest, status: int, message: str, **facts: str) -> HttpResponse:
    """A page that needs no session and no static file, since neither may be within reach."""
    log.warning(message % facts)
    with translation.override(translation.get_language_from_request(request)):
        cause = _(message) % facts
        if request.path_info.startswith("/api/"):
            return JsonResponse(refusal(status, cause).data, status=status)
        return HttpResponse(render_to_string("operations/wrong_address.html", {"cause": cause}), status=status)

"""What every response goes through."""

import logging
import time
import uuid
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
from django.utils.functional import SimpleLazyObject

log = logging.getLogger("emuweb.requests")

Handler = Callable[[HttpRequest], HttpResponseBase]

PROBES = ("/healthz", "/readyz")
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def log_requests(get_response: Handler) -> Handler:
    """One line a request, without its query or body. `X-Request-ID` leads from a response to its line."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic()
        response = get_response(request)
        response["X-Request-ID"] = uuid.uuid4().hex[:16]
        user = vars(request).get("user")
        if isinstance(user, SimpleLazyObject):  # not to be loaded for the log's sake: the database may be away
            user = getattr(request, "_cached_user", None)
        facts = {
            "request_id": response["X-Request-ID"],
            "method": request.method,
            "path": request.path,
            "status": response.status_code,
            "ms": round(1000 * (time.monotonic() - started)),
            "user": getattr(user, "username", "") or None,
            "address": request.META.get("REMOTE_ADDR"),
        }
        quiet = request.path_info in PROBES and response.status_code == 200
        log.log(logging.DEBUG if quiet else logging.INFO, "request", extra=facts)
        return response

    return middleware

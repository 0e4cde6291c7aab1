"""A form that is sent again by Back, reload or a double click is acted on once."""

import datetime as dt
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from emuweb.accounts.models import SentForm

KEPT_FOR = dt.timedelta(days=14)


def once(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For a view that redirects once it has acted, or else answers with `shown_once`.

    Django masks the CSRF token afresh for each page that it serves. So the same token with the same values is the same
    form, sent again.
    """

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        if request.method != "POST" or len(request.POST.get("csrfmiddlewaretoken", "")) != CSRF_TOKEN_LENGTH:
            return view(request, *args, **options)
        sent = repr((request.user.pk, request.path, sorted(request.POST.lists())))
        digest = salted_hmac(__name__, sent, algorithm="sha256").hexdigest()
        with transaction.atomic():  # the second click of two waits here for the first
            form, is_new = SentForm.objects.get_or_create(digest=digest)
            if not is_new:
                messages.warning(request, _("This form had been sent already, so nothing was done a second time."))
                return HttpResponseRedirect(form.led_to)
            response = view(request, *args, **options)
            form.led_to = response.get("Location") or getattr(response, "then", "")
            if form.led_to:
                form.save()
            else:  # it was refused, and may be sent again
                form.delete()
            SentForm.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
        return response

    return guarded


def shown_once(response: HttpResponse, *, then: str) -> HttpResponse:
    """A page with a secret, which is stored nowhere and so cannot follow a redirect. A reload leads to `then`."""
    response.then = then  # type: ignore[attr-defined]
    return response

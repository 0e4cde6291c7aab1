"""Limits on guessing passwords. They are kept in the database, so that every web server counts together."""

import math
from datetime import timedelta

from django.utils import timezone

from emuweb.accounts.models import SignInAttempt

WINDOW = timedelta(minutes=15)
# The tight limit is for one name from one address, so that a stranger cannot easily lock a dispatcher out.
LIMITS = {("username", "address"): 5, ("username",): 25, ("address",): 100}


def count_attempt(*, username: str, address: str) -> int:
    """Note a try, before its password is looked at. If it is one too many, return the minutes to wait."""
    now = timezone.now()
    SignInAttempt.objects.filter(at__lte=now - WINDOW).delete()
    attempt = SignInAttempt.objects.create(username=username[:150], address=address[:64])
    for fields, limit in LIMITS.items():
        alike = SignInAttempt.objects.filter(**{field: getattr(attempt, field) for field in fields})
        if oldest := alike.exclude(pk=attempt.pk).order_by("-at")[limit - 1 : limit].first():
            attempt.delete()  # a refused try does not lengthen the wait
            return math.ceil((oldest.at + WINDOW - now) / timedelta(minutes=1))
    return 0


def forgive(*, username: str, address: str) -> None:
    SignInAttempt.objects.filter(username=username, address=address[:64]).delete()

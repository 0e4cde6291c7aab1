"""A daily order's chains, kept as the manual plan to compare with."""

from __future__ import annotations

import datetime as dt
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile

from emuweb.planning.services.manual import import_plan


def keep_chains(date: dt.date, name: str, content: bytes | str, user: Any, **_signal: Any) -> int:
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    return import_plan(date=date, file=file, user=user, days=1).pk

"""An upload's life: files arrive, choices are made, and it is loaded once."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from emuweb.imports.guesses import guesses_left_by, note_guesses
from emuweb.imports.mended import superseded
from emuweb.imports.models import ColumnMapping, Upload, UploadedFile
from emuweb.imports.preview import Preview
from emuweb.imports.services import store
from emuweb.imports.signals import chains_ordered, units_ordered
from emuweb.tables.errors import Conflict
from emuweb.tables.fields import NAME_LENGTH
from emuweb.tables.services import writing
from scheduler import InputError, Pin, formats

MOST_FILES = 50
KEPT_FOR = dt.timedelta(days=7)  # an upload that nobody confirms


def start_upload(*, files: Sequence[File[Any]], user: Any, paste: str = "", choices: Any = None) -> Upload:
    with transaction.atomic():
        Upload.objects.filter(loaded_at=None, at__lt=timezone.now() - KEPT_FOR).delete()
        upload = Upload.objects.create(by=user.get_username(), choices=choices or {})
        return _add(upload, files, paste)


def add_files(*, upload: Upload, files: Sequence[File[Any]], paste: str = "") -> list[str]:
    """A file takes the place of an earlier one of its name, or of one that it mends. Gives the names of the latter."""
    earlier = set(upload.files.values_list("pk", flat=True))
    pasted = upload.files.filter(pasted=True).first()
    is_same = pasted and files and str(pasted.source).split() == paste.split()  # the page sends it again each time
    _add(upload, files, "" if is_same else paste)
    stored = list(upload.files.all())
    old, new = ([file for file in stored if (file.pk in earlier) == is_old] for is_old in (True, False))
    names = superseded(old, new) if old and Preview(upload).faults else []
    for name in names:
        remove_file(upload=upload, name=name)
    return names


def _add(upload: Upload, files: Sequence[File[Any]], paste: str) -> Upload:
    if not files and not paste.strip():
        raise ValidationError({"files": _("Choose at least one file, or paste a table.")})
    with transaction.atomic():
        _claim(upload)
        upload.files.filter(name__in=[file.name for file in files]).delete()
        if paste.strip():
            upload.files.filter(pasted=True).delete()
        kept = [len(content) for content in upload.files.values_list("content", flat=True)]
        _check_size([*kept, *(file.size for file in files), *[len(paste.encode())] * bool(paste)])
        for file in files:
            UploadedFile.objects.create(upload=upload, name=str(file.name)[-255:], content=file.read())
        if paste.strip():
            UploadedFile.objects.create(upload=upload, name=_("pasted text"), pasted=True, content=paste.encode())
        return _retitle(upload)


def remove_file(*, upload: Upload, name: str) -> Upload:
    with transaction.atomic():
        _claim(upload)
        upload.files.filter(name=name).delete()
        return _retitle(upload)


def choose(*, upload: Upload, choices: dict[str, Any]) -> None:
    """Change some of the choices that `Preview` reads."""
    with transaction.atomic():
        _claim(upload)
        upload.choices = upload.choices | choices
        upload.save(update_fields=["choices"])


def discard_upload(*, upload: Upload) -> None:
    with transaction.atomic():
        _claim(upload)
        upload.delete()


def confirm_upload(*, upload: Upload, user: Any, seen: str = "") -> Upload:
    """Load it, unless that is done already. `seen` is the digest of the preview that the user agreed to."""
    preview = Preview(upload)  # reading the files takes longest, so it happens before the data is locked
    with writing():
        if not (upload := Upload.objects.filter(pk=upload.pk).first()):  # type: ignore[assignment]
            raise Conflict(_("Someone has discarded this import."))
        if upload.loaded_at:
            return upload
        if preview.faults or not preview.loading:
            raise InputError(preview.faults)
        if seen and seen != preview.digest:
            raise Conflict(_("The result is no longer the one that was shown. Nothing is loaded: check it again."))
        left = guesses_left_by(preview.loading.differences)
        store(loading=preview.loading, user=user, note=upload.title, sources=preview.sources)
        note_guesses(guessed=preview.guessed, given=preview.supplied, left=left)
        _remember(upload.choices.get("mapping", {}))
        upload.files.all().delete()
        upload.loaded_at, upload.date = timezone.now(), preview.orders[0].date if preview.orders else preview.date
        upload.choices["needs_setup"] = preview.needs_setup
        upload.save(update_fields=["loaded_at", "date", "choices"])
    if preview.orders and upload.choices.get("manual_plan"):
        name, content = preview.reading.orders[0]
        upload.manual_plan = _follow_up(upload, chains_ordered, "no_plan", name=name, content=content, user=user)
    if preview.orders and upload.choices.get("keep_units"):
        _keep_units(upload, preview.orders, user)
    upload.save(update_fields=["manual_plan", "choices"])
    return upload


def _keep_units(upload: Upload, orders: list[formats.Order], user: Any) -> None:
    """Of several orders, the last that names a train says which units work it."""
    pins: list[Pin] = []
    for order in orders:
        named = {(train, duty.date) for duty in order.duties for train in duty.trains}
        pins = [pin for pin in pins if (pin.train, pin.date) not in named] + list(order.pins)
    if not pins:
        upload.choices["no_run"] = _("The order names no units of your fleet.")
    elif started := _follow_up(upload, units_ordered, "no_run", pins=pins, user=user):
        upload.choices["run"], upload.choices["not_pinned"] = started


def _follow_up(upload: Upload, signal: Signal, failure: str, **given: Any) -> Any:
    """The receiver's answer. The order stays loaded even if that fails, and `failure` keeps the reason."""
    try:
        return next((key for _receiver, key in signal.send(None, date=upload.date, **given)), None)
    except InputError as error:
        upload.choices[failure] = "; ".join(p.cause.in_language(get_language() or "en") for p in error.problems[:3])
    except Conflict as conflict:
        upload.choices[failure] = str(conflict)
    return None


def _claim(upload: Upload) -> None:
    if not Upload.objects.filter(pk=upload.pk, loaded_at=None).update(at=timezone.now()):
        raise Conflict(_("This import has been loaded or discarded already."))


def _retitle(upload: Upload) -> Upload:
    upload.title = ", ".join(upload.files.values_list("name", flat=True))
    upload.save(update_fields=["title"])
    return upload


def _check_size(sizes: list[int]) -> None:
    if len(sizes) > MOST_FILES:
        raise ValidationError({"files": _("One import takes at most %(count)d files.") % {"count": MOST_FILES}})
    if sum(sizes) > formats.LIMITS.file_bytes:
        raise ValidationError({"files": too_large()})


def too_large() -> str:
    message = _("One import takes at most %(size)d MB. Put large tables in a zip, or import them one by one.")
    return message % {"size": formats.LIMITS.file_bytes // 2**20}


def _remember(mapping: dict[str, dict[str, str]]) -> None:
    for table, columns in mapping.items():
        for heading, column in columns.items():
            if len(heading) <= NAME_LENGTH:
                ColumnMapping.objects.update_or_create(table=table, heading=heading, defaults={"column": column})

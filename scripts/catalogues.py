"""One Chinese catalogue an app, for emuweb/APP/ and templates/APP/. Run it as `scripts/messages`."""

import argparse
import gettext
import io
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, extract, mofile, pofile
from django.conf import settings
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
APPS = sorted(path.parent.name for path in ROOT.glob("emuweb/*/__init__.py"))
KEYWORDS = extract.DEFAULT_KEYWORDS | {
    "gettext_lazy": None,
    "gettext_noop": None,
    "ngettext_lazy": (1, 2),
    "pgettext_lazy": ((1, "c"), 2),
    "npgettext_lazy": ((1, "c"), 2, 3),
}


def sources(app: str) -> Iterator[tuple[Path, str]]:
    """Each file as Python text. Templates that belong to no app count as the workbench's."""
    for path in sorted((ROOT / "emuweb" / app).rglob("*.py")):
        if "migrations" not in path.parts:
            yield path, path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "templates").rglob("*.*")):
        folder = path.relative_to(ROOT / "templates").parts[0]
        if app == (folder if folder in APPS else "workbench"):
            lines = templatize(path.read_text(encoding="utf-8")).splitlines()
            yield path, "\n".join(line.strip() for line in lines)


def catalogue(app: str, path: Path) -> Catalog:
    """The messages in the sources, with the translations already in `path`."""
    old = pofile.read_po(io.BytesIO(path.read_bytes()), abort_invalid=True) if path.exists() else Catalog()
    new = Catalog(locale="zh_Hans", project="emuplan", version="", header_comment="", fuzzy=False)
    new.creation_date = old.creation_date
    for source, text in sources(app):
        for _, words, _, context in extract.extract("python", io.BytesIO(text.encode()), KEYWORDS):
            known = old.get(words, context)
            string = known.string if known and not known.fuzzy else None
            new.add(words, string, locations=[(source.relative_to(ROOT).as_posix(), None)], context=context)
    return new


def compiled(messages: Catalog) -> bytes:
    content = io.BytesIO()
    mofile.write_mo(content, messages)
    return content.getvalue()


def faults(messages: Catalog) -> Iterator[str]:
    for message in messages:
        strings = message.string if isinstance(message.string, tuple | list) else [message.string]
        if message.id and not all(strings):
            yield f"not translated: {message.id!r}"
        elif message.id and "%(" in str(message.id):
            yield from (f"{message.id!r}: {error}" for error in message.check(messages))


def entries(content: bytes) -> dict[object, str]:
    table = gettext.GNUTranslations(io.BytesIO(content))._catalog
    return {key: value for key, value in table.items() if key}


def process(app: str, *, check: bool) -> list[str]:
    path = ROOT / "emuweb" / app / "locale/zh_Hans/LC_MESSAGES/django.po"
    binary = path.with_suffix(".mo")
    messages = catalogue(app, path)
    if not len(messages):
        return []
    found = list(faults(messages))
    current = binary.exists() and entries(binary.read_bytes()) == entries(compiled(messages))
    if not check:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            pofile.write_po(file, messages, width=0, include_lineno=False)
        binary.write_bytes(compiled(messages))
    elif not current:
        found.append(f"django.mo is out of date: run scripts/messages {app}")
    return [f"{app}: {fault}" for fault in found]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("apps", nargs="*", metavar="APP", help="default: all")
    parser.add_argument("--check", action="store_true", help="change nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.apps) - set(APPS):
        parser.error(f"no app {', '.join(unknown)}: choose from {', '.join(APPS)}")
    settings.configure()
    found = [fault for app in arguments.apps or APPS for fault in process(app, check=arguments.check)]
    print("\n".join(found) or "Translations are complete and compiled.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())

"""The manual's files. Each is named by its path in the repository, such as docs/dispatcher/guide.md."""

from pathlib import Path

from django.utils.translation import gettext_lazy as _

from emuweb.environment import ASSETS

ROOT = ASSETS
README, CHINESE_README = "README.md", "README.zh.md"
GUIDE = "docs/dispatcher/guide.md"
READERS = {
    "docs/dispatcher/": _("For dispatchers"),
    "docs/administrator/": _("For administrators"),
    "docs/developer/": _("For developers"),
}
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")


def files() -> dict[str, Path]:
    """All that may be served. A request only ever picks from this list."""
    found = [*ROOT.glob("README*.md"), *(ROOT / "docs").rglob("*")]
    return {path.relative_to(ROOT).as_posix(): path for path in sorted(found) if path.suffix in (".md", *PICTURES)}


def original_of(name: str) -> str:
    return README if name == CHINESE_README else name.replace("docs/zh/", "docs/", 1)


def in_language(name: str, language: str) -> str:
    """The page's translation, if the reader wants one and it exists."""
    chinese = CHINESE_README if name == README else name.replace("docs/", "docs/zh/", 1)
    return chinese if language.startswith("zh") and (ROOT / chinese).is_file() else name


def contents(language: str) -> list[tuple[str, list[tuple[str, str]]]]:
    """Each reader, with the name and title of their pages, in the order of the table that ends the README."""
    readme = (ROOT / README).read_text(encoding="utf-8")
    names = sorted((name for name in files() if name.endswith(".md")), key=readme.rfind)
    titled = [(name, title_of(in_language(name, language))) for name in names]
    return [
        (str(reader), [(name, title) for name, title in titled if name.startswith(folder)])
        for folder, reader in READERS.items()
    ]


def title_of(name: str) -> str:
    with (ROOT / name).open(encoding="utf-8") as lines:
        return next((line[2:].strip().replace("`", "") for line in lines if line.startswith("# ")), name)

"""The manual's files. Each is named by its path in the repository, such as docs/guide.md."""

from pathlib import Path

from emuweb.environment import ASSETS

ROOT = ASSETS
README, CHINESE_README = "README.md", "README.zh.md"
GUIDE = "docs/guide.md"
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


def contents(language: str) -> list[tuple[str, str]]:
    """The name and title of each page: the dispatcher's guide, the README, and the rest by title."""
    names = [name for name in files() if name.endswith(".md") and original_of(name) == name]
    titled = [(name, title_of(in_language(name, language))) for name in names]
    return sorted(titled, key=lambda entry: (entry[0] != GUIDE, entry[0] != README, entry[1].casefold()))


def title_of(name: str) -> str:
    with (ROOT / name).open(encoding="utf-8") as lines:
        return next((line[2:].strip().replace("`", "") for line in lines if line.startswith("# ")), name)

"""The addresses that earlier releases served, which people keep in bookmarks and messages."""

from emuweb.manual import pages

# A page that was split lists all that took a part of it, the main one first.
SUCCESSORS = {
    "guide": ["dispatcher/guide", "dispatcher/disruptions"],
    "workbench": ["dispatcher/workbench"],
    "data": ["dispatcher/data", "dispatcher/changes", "dispatcher/papers", "dispatcher/days"],
    "papers": ["dispatcher/papers"],
    "replanning": ["dispatcher/disruptions", "developer/disruptions", "dispatcher/days"],
    "days": ["dispatcher/days", "developer/days"],
    "horizons": ["dispatcher/horizons"],
    "rules": ["dispatcher/rules", "developer/validator", "developer/formats"],
    "sheets": ["dispatcher/sheets"],
    "plan-files": ["dispatcher/plan-files"],
    "glossary": ["dispatcher/glossary", "developer/glossary"],
    "operations": ["administrator/operations"],
    "files": ["administrator/files"],
    "feeds": ["administrator/feeds"],
    "commands": ["administrator/commands"],
    "api": ["developer/api"],
    "library": ["developer/library"],
    "development": ["developer/development"],
    "adding-a-rule": ["developer/adding-a-rule"],
    "solver": ["developer/solver"],
    "search": ["developer/search", "developer/pipeline"],
    "benchmarks": ["developer/benchmarks"],
}
PAGES = {f"docs/{old}.md": [f"docs/{new}.md" for new in parts] for old, parts in SUCCESSORS.items()}
PICTURES = {
    "docs/images/guide-review.png": "docs/images/guide-orders.png",
    **{
        f"docs/zh/images/guide-{step}.png": f"docs/images/zh/guide-{step}.png"
        for step in ("today", "run", "report", "options", "orders", "freeze")
    },
}


def successors(name: str) -> list[str]:
    """The files that hold today what a file of this name held."""
    if name in PICTURES:
        return [PICTURES[name]]
    if name == "docs/zh/guide.md":
        return [pages.in_language(part, "zh") for part in PAGES["docs/guide.md"]]
    return PAGES.get(name, [])

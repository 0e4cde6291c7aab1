"""A page of Markdown as HTML whose links and pictures lead into the application."""

import posixpath
from collections.abc import Container
from urllib.parse import unquote, urlsplit

from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin

from emuweb.manual import pages

MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).use(anchors_plugin, max_level=6)


def html_of(name: str) -> str:
    known = pages.files()
    tokens = MARKDOWN.parse(known[name].read_text(encoding="utf-8"))
    if tokens and tokens[0].tag == "h1":
        del tokens[:3]  # the page's frame shows the title
    for token in tokens:
        if style := token.attrs.pop("style", None):  # the content security policy allows no inline style
            token.attrSet("class", str(style).replace("text-align:", "align-"))
        if token.children:
            _redirect_links(token.children, name, known)
    return MARKDOWN.renderer.render(tokens, MARKDOWN.options, {})


def anchors_of(name: str) -> list[str]:
    tokens = MARKDOWN.parse((pages.ROOT / name).read_text(encoding="utf-8"))
    return [str(token.attrs["id"]) for token in tokens if token.type == "heading_open"]


def _redirect_links(tokens: list[Token], source: str, known: Container[str]) -> None:
    for token in tokens:
        if attribute := {"link_open": "href", "image": "src"}.get(token.type):
            if address := _address(str(token.attrs[attribute]), source, known):
                token.attrSet(attribute, address)
            else:  # source code, which the manual does not carry: the words stay, and lead nowhere
                del token.attrs[attribute]


def _address(link: str, source: str, known: Container[str]) -> str | None:
    parts = urlsplit(link)
    if parts.scheme or parts.netloc or not parts.path:
        return link
    target = posixpath.normpath(posixpath.join(posixpath.dirname(source), unquote(parts.path)))
    if target not in known:
        return None
    query, original = "", pages.original_of(target)
    if target.endswith(".md"):
        if original == pages.original_of(source) or (parts.fragment and original == target):
            query = "?as-written"  # this page in the other language, or a heading that a translation lacks
        elif original in known:
            target = original  # so that the page follows the reader's language
    return reverse("manual:page", args=[target]) + query + (f"#{parts.fragment}" if parts.fragment else "")

"""The manual as the application serves it."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from emuweb.manual import pages
from emuweb.manual.rendering import MARKDOWN, html_of
from tests.browser import assert_accessible

CHINESE = {"Accept-Language": "zh-CN"}
FILES = {
    "README.md": "# emuplan\n\n[中文](README.zh.md) [guide](docs/dispatcher/guide.md)",
    "README.zh.md": "# emuplan 简介\n\n[English](README.md) [指南](docs/zh/dispatcher/guide.md#早班)",
    "docs/dispatcher/guide.md": (
        "# Guide\n\n![Today](../images/today.png) [code](../../manage.py) <b>\n\n| km |\n|--:|\n| 5 |"
    ),
    "docs/zh/dispatcher/guide.md": "# 调度员指南\n\n## 早班\n\n![今日](../../images/today.png)",
    "docs/administrator/files.md": "# Files\n\nOnly in English.",
    "docs/images/today.png": "picture",
    "docs/notes.txt": "not a page",
    "private.md": "# Not part of the manual",
}


@pytest.fixture
def small_manual(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.setattr(pages, "ROOT", tmp_path)


def test_each_reader_gets_their_language_where_it_exists(small_manual, as_viewer):
    assert "<h1>Guide</h1>" in as_viewer.get("/manual/", follow=True).text
    assert "<h1>调度员指南</h1>" in as_viewer.get("/manual/", follow=True, headers=CHINESE).text
    assert "<h1>emuplan 简介</h1>" in as_viewer.get("/manual/README.md", headers=CHINESE).text
    untranslated = as_viewer.get("/manual/docs/administrator/files.md", headers=CHINESE).text
    assert "Only in English." in untranslated and "本页暂无中文版" in untranslated


def test_the_contents_list_each_readers_pages_in_the_readmes_order(as_viewer):
    nav = re.search(r'(?s)<nav aria-label="Pages of the manual">(.*?)</nav>', as_viewer.get("/manual/README.md").text)
    _, *groups = re.split(r"<h2>For (\w+)s</h2>", nav[1])
    listed = {
        reader: re.findall(r'"/manual/([^"]+)"', links) for reader, links in zip(groups[::2], groups[1::2], strict=True)
    }
    assert list(listed) == ["dispatcher", "administrator", "developer"] and listed["dispatcher"][0] == pages.GUIDE
    assert all(name.startswith(f"docs/{reader}/") for reader, names in listed.items() for name in names)
    english = [name for name in pages.files() if re.fullmatch(r"docs/(?!zh/).*\.md", name)]
    assert sorted(name for names in listed.values() for name in names) == english


@pytest.mark.parametrize("readme, language", [(pages.README, "en"), (pages.CHINESE_README, "zh")])
def test_the_readme_links_to_every_page(readme, language):
    text = (pages.ROOT / readme).read_text(encoding="utf-8")
    names = [pages.in_language(name, language) for _, entries in pages.contents(language) for name, _ in entries]
    assert names and [name for name in names if f"]({name})" not in text] == []


def test_links_follow_the_reader_but_for_the_one_to_the_other_language(small_manual, as_viewer):
    to_english, to_guide = re.findall(r'href="([^"]+)"', html_of("README.zh.md"))
    assert unquote(to_guide) == "/manual/docs/dispatcher/guide.md#早班" and 'id="早班"' in html_of(
        "docs/zh/dispatcher/guide.md"
    )
    assert "<h1>emuplan</h1>" in as_viewer.get(to_english, headers=CHINESE).text


def test_pictures_are_served_and_nothing_else_is(small_manual, as_viewer):
    assert 'src="/manual/docs/images/today.png"' in html_of("docs/zh/dispatcher/guide.md")
    assert as_viewer.get("/manual/docs/images/today.png").getvalue() == b"picture"
    for name in ("docs/notes.txt", "private.md", "docs/../private.md", "docs"):
        assert as_viewer.get(f"/manual/{name}").status_code == 404


def test_a_page_has_no_inline_style_no_raw_html_and_no_link_to_source_code(small_manual):
    html = html_of("docs/dispatcher/guide.md")
    assert '<td class="align-right">' in html and "&lt;b&gt;" in html and "<a>code</a>" in html


def test_every_link_and_picture_of_the_real_manual_leads_somewhere():
    texts = {name: html_of(name) for name in pages.files() if name.endswith(".md")}
    broken = []
    for name, html in texts.items():
        source = (pages.ROOT / name).read_text(encoding="utf-8")
        for link in map(urlsplit, re.findall(r"\]\(([^)\s]+)\)", re.sub(r"(?s)```.*?```|`[^`]*`", "", source))):
            if link.scheme:
                continue
            target = ((pages.ROOT / name).parent / unquote(link.path)).resolve() if link.path else pages.ROOT / name
            there = texts.get(target.relative_to(pages.ROOT).as_posix()) if link.path else html
            if not target.exists() or (link.fragment and there and f'id="{unquote(link.fragment)}"' not in there):
                broken.append(f"{name}: {link.geturl()}")
    assert len(texts) > 10 and not broken, "\n".join(broken)


def outline(name):
    """A page's headings, table rows and code blocks, in their order."""
    tokens = MARKDOWN.parse((pages.ROOT / name).read_text(encoding="utf-8"))
    return [token.tag for token in tokens if token.type in ("heading_open", "tr_open", "fence")]


@pytest.mark.parametrize("name", [name for name in pages.files() if name.startswith("docs/dispatcher/")])
def test_each_dispatchers_page_has_a_whole_chinese_twin(name):
    twin = pages.in_language(name, "zh")
    assert twin != name and outline(twin) == outline(name)
    assert not re.findall(r"\]\(\.\./\.\./(?:dispatcher/|images/(?!zh/))", (pages.ROOT / twin).read_text("utf-8"))
    assert "**" not in html_of(twin)  # bold that ends in punctuation does not close before a Chinese character


@pytest.mark.browser
def test_the_guide_shows_its_pictures_in_a_browser(live_server, open_page):
    page = open_page(live_server, "viewer")
    page.goto("/manual/")
    widths = page.locator("article img").evaluate_all("pictures => pictures.map(picture => picture.naturalWidth)")
    assert widths and all(widths)
    assert_accessible(page)

"""The daily order in each kind of file, under any name, and without the text that no longer stands."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from scheduler import InputError, formats
from tests.scheduler.formats.samples import as_folder, as_zip, said
from tests.scheduler.formats.test_orders import FILES, HEAD, STANDING, running
from tests.scheduler.formats.word_files import as_doc, as_docx, as_rtf

ORDER = HEAD + "1、2026年03月04日，CRH380A-2501：G1-G14/3。\n2、2026年03月04日，CRH380A-2502：G5-G6«：停运»。\n"
PLAIN = ORDER.replace("«", "").replace("»", "")
LEFT = {"G1", "G14/3", "备1"}


def formatted(properties):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{{}}</w:t></w:r>"


def as_workbook(*values):
    book = openpyxl.Workbook()
    for row, value in enumerate(values, 1):
        book.active.cell(row, 1, value).font = Font(strike=row == 3)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_shared_string(runs):
    """Excel keeps a cell's text apart from its sheet."""
    source = zipfile.ZipFile(io.BytesIO(as_workbook(12345)))
    parts = {name: source.read(name).decode() for name in source.namelist()}
    sheet, kinds = "xl/worksheets/sheet1.xml", "[Content_Types].xml"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    parts[sheet] = parts[sheet].replace('t="n"><v>12345', 't="s"><v>0')
    parts[kinds] = parts[kinds].replace("<Override", f'<Override PartName="/s.xml" ContentType="{kind}"/><Override', 1)
    strings = f'<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si>{runs}</si></sst>'
    return as_zip(parts | {"s.xml": strings})


KINDS = {
    "Word 97": as_doc(ORDER),
    "RTF": as_rtf(ORDER),
    "RTF in Unicode": as_rtf(ORDER, spelling="unicode"),
    "RTF in raw bytes": as_rtf(ORDER, spelling="raw"),
    "RTF table": as_rtf(ORDER.replace("、", "\t").replace("。", "。\t")),
    "RTF after struck text": as_rtf(ORDER, r"\strike x\strike0 \v y\plain\f0 %s"),
    "docx": as_docx(ORDER),
    "docx from Word Online": as_docx(ORDER, part="document2.xml"),
    "docx with an insertion": as_docx(ORDER, "<w:ins><w:r><w:t>{}</w:t></w:r></w:ins>"),
    "docx no longer struck": as_docx(ORDER, formatted('<w:strike w:val="0"/>')),
    "web page": ("<table>" + "".join(f"<tr><td>{line}" for line in PLAIN.splitlines()) + "</table>").encode(),
    "text": PLAIN.encode("gb18030"),
}
FIRST, SECOND = PLAIN.splitlines()[1:]
VOID = {
    **{f"docx {name}": as_docx(ORDER, formatted(f"<w:{name}/>")) for name in ("strike", "dstrike", "vanish")},
    "docx by a style": as_docx(ORDER, formatted('<w:rStyle w:val="Gone"/>')),
    "docx deleted": as_docx(ORDER, "<w:del><w:r><w:delText>{}</w:delText></w:r></w:del>"),
    "docx moved": as_docx(ORDER, "<w:moveFrom><w:r><w:t>{}</w:t></w:r></w:moveFrom>"),
    **{f"RTF {word}": as_rtf(ORDER, f"{{\\{word} %s}}") for word in ("strike", "striked1", "v", "deleted", "mvf")},
    "RTF in Unicode": as_rtf(ORDER, r"\strike %s\strike0 ", "unicode"),
    "Word 97 struck": as_doc(ORDER, 0x0837),
    "Word 97 struck twice": as_doc(ORDER, 0x2A53),
    "Word 97 hidden": as_doc(ORDER, 0x083C),
    "Word 97 deleted": as_doc(ORDER, 0x0800),
    "xlsx cell": as_workbook(HEAD, FIRST, SECOND),
    "xlsx part": with_shared_string(f"<r><t>{FIRST[:-1]}</t></r><r><rPr><strike/></rPr><t>：停运</t></r>"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_read_as_an_upload_in_a_zip_and_as_a_manual_plan(kind):
    for name, content in (("51001.doc", KINDS[kind]), ("mail.zip", as_zip({"明天.doc": KINDS[kind]}))):
        order = formats.read_order(name, content, STANDING)
        assert (order.number, set(running(order.scenario)), order.doubts) == ("123", LEFT, ())
        assert {train for train, _ in formats.plan_from_file(name, content, STANDING).units_on} == {"G1", "G14/3"}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("51001.doc", "Word 97"),
        ("tomorrow.DOC", "RTF"),
        ("51001", "docx"),
        ("a.wps", "Word 97"),
        ("0304.txt", "text"),
        ("3月4日动车组运用命令.doc", "Word 97"),
        ("甲局3.4交路.txt", "text"),
    ],
)
def test_an_order_in_a_folder_or_zip_is_applied_under_its_own_name(tmp_path, name, kind):
    files = FILES | {name: KINDS[kind]}
    (packed := tmp_path / "day.zip").write_bytes(as_zip(files))
    for source in (as_folder(tmp_path / "day", files), packed):
        assert set(running(formats.read_scenario(source))) == LEFT


@pytest.mark.parametrize("kind", VOID)
def test_text_that_no_longer_stands_cancels_nothing(kind):
    order = formats.read_order("upload", VOID[kind], STANDING)
    assert (order.changes, order.doubts, order.duties[0].trains) == ((), (), ("G1", "G14/3"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("51001.pdf", b"%PDF-1.7"),
        ("scan.jpg", b"\xff\xd8\xff"),
        ("mail.zip", as_zip({"51001.doc": KINDS["RTF"]})),
        ("51001.doc", KINDS["Word 97"][:1500]),
        ("51001.rtf", KINDS["RTF"][:-40]),
        ("notes.docx", as_docx("G5次停运。")),
        ("duties.txt", PLAIN.removeprefix(HEAD)),
    ],
    ids=lambda value: value if len(value) < 12 and isinstance(value, str) else "",
)
def test_a_file_that_may_be_an_order_is_named_if_it_is_not_applied(tmp_path, name, content):
    notices = []
    assert formats.read_scenario(as_folder(tmp_path, FILES | {name: content}), notify=notices.append) == STANDING
    assert "not applied" in said(notice for notice in notices if notice.file == name)


def test_a_word_document_is_held_to_its_limit():
    with pytest.raises(InputError, match="limit of 20 MB"):
        formats.read_order("order.docx", as_zip({"word/document.xml": bytes(21 * 2**20)}), STANDING)

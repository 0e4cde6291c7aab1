"""Word documents of each kind, made from lines in which «…» marks the text that has a given format."""

import re
import struct

from tests.scheduler.formats.samples import as_zip

_W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_LINK = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="a"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{}" Target="{}"/></Relationships>"""
_FREE, _END = -1, -2


def _runs(text):
    return [(part, bool(at % 2)) for at, part in enumerate(re.split("[«»]", text))]


def as_docx(text, marked="<w:r><w:t>{}</w:t></w:r>", part="document.xml"):
    def paragraph(line):
        runs = ((marked if is_marked else "<w:r><w:t>{}</w:t></w:r>").format(run) for run, is_marked in _runs(line))
        return f"<w:p>{''.join(runs)}</w:p>"

    body = "".join(map(paragraph, text.splitlines()))
    style = '<w:style w:type="character" w:styleId="Gone"><w:rPr><w:strike/></w:rPr></w:style>'
    return as_zip(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": _LINK.format("officeDocument", f"/word/{part}"),
            f"word/_rels/{part}.rels": _LINK.format("styles", "styles.xml"),
            "word/styles.xml": f"<w:styles {_W}>{style}</w:styles>",
            f"word/{part}": f"<w:document {_W}><w:body>{body}</w:body></w:document>",
        }
    )


def as_rtf(text, marked="{%s}", spelling="bytes"):
    def spelt(character):
        if character.isascii():
            return {"\n": "\\par\n", "\t": "\\cell "}.get(character, character)
        if spelling == "unicode":
            return f"\\u{ord(character)}?"
        return character if spelling == "raw" else "".join(f"\\'{byte:x}" for byte in character.encode("gbk"))

    body = "".join((marked if is_marked else "%s") % "".join(map(spelt, run)) for run, is_marked in _runs(text))
    return (r"{\rtf1\ansi\ansicpg936{\fonttbl{\f0\fcharset134 SimSun;}}\f0 " + body + "}").encode("gbk")


def as_doc(text, flag=0x0835):
    """Word 97. `flag` is the character format that the marked text has; the default is bold."""
    runs = _runs(text.replace("\n", "\r"))
    length, start = sum(len(run) for run, _ in runs), 2048
    main, table = bytearray(4096), bytearray(4096)
    struct.pack_into("<HHHHHHH", main, 0, 0xA5EC, 0xC1, 0, 0x804, 0, 0x1204, 0xBF)
    for at, shape, value in ((32, "H", 14), (62, "H", 22), (64, "I", 4096), (76, "I", length), (152, "H", 93)):
        struct.pack_into(f"<{shape}", main, at, value)
    main[start : start + 2 * length] = "".join(run for run, _ in runs).encode("utf-16-le")

    # The page of formats, at 1024, has the runs' bounds, and for each run the place of its format.
    bounds = [start + 2 * sum(len(run) for run, _ in runs[:count]) for count in range(len(runs) + 1)]
    struct.pack_into(f"<{len(bounds)}I{len(runs)}B", main, 1024, *bounds, *(250 * marked for _, marked in runs))
    struct.pack_into("<BHB", main, 1024 + 500, 3, flag, 1)
    main[1024 + 511] = len(runs)

    # The page of paragraphs, at 1536, has their bounds.
    ends = [start + 2 * mark.end() for mark in re.finditer("\r", "".join(run for run, _ in runs))]
    struct.pack_into(f"<{len(ends) + 1}I", main, 1536, start, *ends)
    main[1536 + 511] = len(ends)
    struct.pack_into("<III", table, 48, start, ends[-1], 3)
    struct.pack_into("<II", main, 258, 48, 12)
    struct.pack_into("<BIIIHIH", table, 0, 2, 16, 0, length, 0, start, 0)  # the text is one piece
    struct.pack_into("<III", table, 32, bounds[0], bounds[-1], 2)
    struct.pack_into("<II", main, 418, 0, 21)
    struct.pack_into("<II", main, 250, 32, 12)
    return _compound_file(main, table)


def _compound_file(main, table):
    def entry(name, kind, right, child, sector, size):
        links = struct.pack("<HBBiii", 2 * len(name) + 2, kind, 1, _FREE, right, child)
        return name.encode("utf-16-le").ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", sector, size)

    head = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + struct.pack("<5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    head += struct.pack("<118i", 0, 1, 1, 0, 4096, _END, 0, _END, 0, 0, *[_FREE] * 108)
    chains = struct.pack("<128i", -3, _END, *range(3, 10), _END, *range(11, 18), _END, *[_FREE] * 110)
    entries = entry("Root Entry", 5, _FREE, 1, _END, 0) + entry("1Table", 2, 2, _FREE, 10, 4096)
    entries += entry("WordDocument", 2, _FREE, _FREE, 2, 4096)
    return head + chains + entries.ljust(512, b"\0") + bytes(main + table)

"""Bytes to text. A mark or valid UTF-8 settles it; a code page is chosen only when the text reads well in it."""

from __future__ import annotations

import codecs
import re
import unicodedata

from scheduler.formats.cells.words import RAILWAY_CHARACTERS
from scheduler.formats.options import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_LABELS = {"cp1252": "Windows-1252", "gb18030": "GB18030", "cp950": "Big5"}
_SAMPLE = 200_000


def decode(content: bytes, file: str, encoding: str = "") -> tuple[str, str]:
    """The text, and the name of the code page if it had to be worked out."""
    stated = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    try:
        text = content.decode(stated or "utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        if stated or _mostly_utf8(content):
            name, line = stated or "UTF-8", content.count(b"\n", 0, error.start) + 1
            raise refusal(
                file,
                f"this line is not valid {name}: the encoding is another, or mixed. Save the file again as UTF-8",
                f"本行不是有效的 {name} 文本：文件用的是其他编码或混用了编码。请另存为 UTF-8",
                line,
            ) from None
    except (LookupError, ValueError):
        raise refusal(file, f"there is no encoding called “{encoding}”", f"没有名为“{encoding}”的编码") from None
    else:
        if stated or not _utf8_by_chance(text):
            return text, ""
    return _code_page(content, file)


def _utf8_by_chance(text: str) -> bool:
    """A few Chinese characters can be valid UTF-8 too, but then they make words that mix alphabets."""
    if text.isascii() or re.search("[^\x00-\u07ff]", text):
        return False
    words = set(re.findall(r"[^\x00-\x7f]+", text))
    if not all(re.fullmatch(rb"(?:[\xc2-\xd7][\xa1-\xbf])+", word.encode()) for word in words):
        return False
    alphabets = ({unicodedata.name(letter, "?").split()[0] for letter in word if letter > "\xbf"} for word in words)
    return any(len(own - {"COMBINING"}) > 1 for own in alphabets)


def _unmarked_utf16(content: bytes) -> str:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 10, 4 * min(even, odd), 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _mostly_utf8(content: bytes) -> bool:
    text = content[:_SAMPLE].decode(errors="replace")
    broken = text.count("\ufffd")
    # Chinese code pages make valid UTF-8 by chance, but seldom in the scripts counted here.
    return len(re.findall("[\xc0-\xff\u4e00-\u9fff]", text)) > 2 * broken


def _code_page(content: bytes, file: str) -> tuple[str, str]:
    readings = []
    for encoding, label in _LABELS.items():
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        sample = text[:_SAMPLE] if not text[:_SAMPLE].isascii() else text
        readings.append((_western(sample) if encoding == "cp1252" else _chinese(sample, encoding), text, label))
    score, text, label = max(readings, key=lambda reading: reading[0], default=(0.0, "", ""))
    if score < 0.6 or _is_foreign(content, text):
        raise refusal(
            file,
            "the encoding is not UTF-8, UTF-16, GB18030, Big5 or Windows-1252. Save it as UTF-8, or name the encoding",
            "文件编码不是 UTF-8、UTF-16、GB18030、Big5 或 Windows-1252。请另存为 UTF-8，或指明编码",
        )
    return text, label


def _is_foreign(content: bytes, text: str) -> bool:
    """Cyrillic and Korean code pages decode as Chinese too, but show in the shape of their words."""
    words = re.findall(rb"[\x80-\xff]+", content)
    cyrillic = all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff]+", word) for word in words) and max(map(len, words)) > 3
    korean = all(re.fullmatch(rb"(?:[\xb0-\xc8][\xa1-\xfe])+", word) for word in words)
    characters = set(re.findall(r"[^\x00-\x7f]", text))
    korean = korean and 4 * len(characters & RAILWAY_CHARACTERS) < len(characters)
    return cyrillic or (korean and (len(set(words)) > 5 or bool(re.search(rb"[\x80-\xff]{4} [\x80-\xff]", content))))


def _western(text: str) -> float:
    """Accented letters come one or two at a time, within or beside words."""
    fitting = total = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        marks, around = run[0], text[max(run.start() - 1, 0) : run.end() + 1]
        in_word = marks.isalpha() and len(marks) <= 3 and not marks[1:2].isupper() and re.search("[A-Za-z]", around)
        capitals = marks.isalpha() and len(marks) == 2 and re.fullmatch("[A-Z]..[A-Z]", around)
        alone = len(marks) == 1 and (marks.isalpha() or marks in "\xa0–—‘’“”…€°·×«»")
        fitting += len(marks) * bool(in_word or capitals or alone)
        total += len(marks)
    return fitting / max(total, 1)


def _chinese(text: str, encoding: str) -> float:
    """Both code pages keep their everyday characters together; railway words break a tie."""
    characters = set(re.findall(r"[^\x00-\x7f]", text))
    score = 0.0
    for character in characters:
        code = character.encode(encoding, "replace")
        if encoding == "cp950":
            everyday = b"\xa1\x40" <= code <= b"\xa2\xfe" or b"\xa4\x40" <= code <= b"\xc6\x7e"
            rare = b"\xc9\x40" <= code <= b"\xf9\xd5"
        else:
            everyday = len(code) == 2 and code[1] >= 0xA1 and (0xB0 <= code[0] <= 0xD7 or code[0] in (0xA1, 0xA3))
            rare = "\u4e00" <= character <= "\u9fff"
        score += 1.5 if character in RAILWAY_CHARACTERS else 0.99 if everyday else 0.4 * rare
    if encoding == "cp950" and all(each.encode(encoding, "replace")[-1] > 0x7F for each in characters):
        score *= 0.95 ** len(characters)  # two in five of Big5's characters end in a low byte, and none of GB2312's
    in_words = len(re.findall(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", text))  # as "Zürich" reads in Chinese
    return score / max(len(characters), 1) * (0.6 if 2 * in_words > len(re.findall(r"[^\x00-\x7f]", text)) else 1)

"""Text as people type it: tidied for keeping, folded for comparing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from scheduler.model import Text

# Traditional and simplified pairs: the words of headers and cells, and those common in station names.
_PAIRS = (
    "車车發发終终點点時时間间開开達达號号碼码編编組组輛辆數数節节種种類类別别動动運运線线長长離离裏里裡里"
    "計计劃划畫画檢检後后來来聯联結结東东鄭郑廣广漢汉陽阳門门島岛慶庆蘭兰寧宁莊庄濟济蘇苏廈厦烏乌魯鲁齊齐"
    "貴贵瀋沈連连爾尔濱滨橋桥機机場场臺台灣湾園园義义雲云華华龍龙興兴縣县鄉乡鎮镇關关陝陕峽峡許许駐驻馬马"
    "鶴鹤鞏巩豐丰廬庐黃黄紹绍溫温無无錫锡蕪芜銅铜贛赣萬万綿绵樂乐懷怀婁娄嶽岳灤滦滄沧煙烟濰潍臨临寶宝雞鸡"
    "遼辽營营錦锦蓮莲頭头邊边區区間间庫库軌轨條条額额備备註注記记擔担當当員员順顺單单雙双總总價价費费準准"
    "標标級级別别業业務务週周期期過过駐驻轉转換换繫系稱称現现狀状態态報报題题設设規规則则參参項项據据據据"
    "錄录資资閉闭鎖锁復复復复續续緒绪屬属於于為为與与應应實实際际預预約约鐘钟個个歷历經经進进佔占併并擬拟"
    "補补說说製制審审頁页圖图維维護护養养積积纍累歸归戶户鐵铁統统試试驗验舊旧輸输網网邏逻對对內内從从週周"
    "術术這这絡络啟启啓启迄讫訖讫閒闲餘余癥症態态隊队廠厂調调階阶層层務务兩两暫暂體体變变麼么減减極极適适"
)
_SIMPLIFIED = str.maketrans(_PAIRS[::2], _PAIRS[1::2])
RAILWAY_CHARACTERS = frozenset(
    _PAIRS + "站始到出北南西州京上海山江新城所型程公里分日月年位置小路中高雄左安武昌沙基隆港深圳合肥漯河"
)
# GB2312's rows of punctuation and of common characters.
_EVERYDAY_CODES = (bytes((row, cell)) for row in (0xA1, 0xA3, *range(0xB0, 0xD8)) for cell in range(0xA1, 0xFF))
EVERYDAY_CHARACTERS = RAILWAY_CHARACTERS | set(b"".join(_EVERYDAY_CODES).decode("gb18030"))

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_UNSEEN = dict.fromkeys([*range(9), *range(14, 32), 127, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, 0xFFFE, 0xFFFF])
_UNSEEN |= dict.fromkeys([*range(0x202A, 0x202F), *range(0x80, 0xA0)])


class Exact(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""


class Struck(str):
    """A cell that is struck through as a whole."""


def standing(parts: Iterable[tuple[str, object]]) -> str:
    """A cell from its parts, each with whether it is struck through. Beside text that stands, such a part is void."""
    parts = list(parts)
    kept, whole = "".join(text for text, struck in parts if not struck), tidy("".join(text for text, _ in parts))
    return kept if kept.strip() or not whole else Struck(whole)


def tidy(cell: str) -> str:
    """A cell on one line, without what cannot be seen."""
    if cell.isprintable():
        return cell if cell == cell.strip() else cell.strip()  # an untouched cell keeps its class
    visible = re.sub(r"\x1b\[[0-9;]*m", "", cell).translate(_UNSEEN).encode(errors="replace").decode()
    return " ".join(visible.split())


def as_name(cell: str) -> str:
    """A name as it is kept. Full-width brackets in a Chinese name are part of it; full-width letters are not."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell)
        narrow = cell.translate(_NARROW)
        if narrow != cell and (narrow.isascii() or re.search("[０-９Ａ-Ｚａ-ｚ]", cell)):
            cell = narrow
    if cell[:1] == "'" and cell.lstrip("'")[:1] in ("=", "+", "-", "@"):
        return cell[1:]  # the guard that keeps a spreadsheet from running the name as a formula
    return cell[2:-1] if len(cell) > 3 and cell.startswith('="') and cell.endswith('"') else str(cell)


def plain(text: str) -> str:
    """Lower case, half-width and simplified."""
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold().translate(_SIMPLIFIED)


def fold(text: str) -> str:
    """Only the letters and digits of `plain`."""
    return "".join(filter(str.isalnum, plain(text)))


def is_blank(cell: str) -> bool:
    return not cell.strip("-—–－―─/／ ")


def means_none(cell: str) -> bool:
    return fold(cell) in ("none", "no", "nil", "无", "没有", "不检修", "不修", "无天窗", "不设")


def means_any(cell: str) -> bool:
    return cell == "*" or fold(cell) in ("any", "all", "不限", "任意", "全部", "均可")


def shown(cell: str) -> str:
    return f"“{cell[:60]}…”" if len(cell) > 60 else f"“{cell}”"


def screen_width(text: str) -> int:
    """In the columns of a terminal, where a Chinese character takes two."""
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text if not each.isascii())


def listed(names: Iterable[str], most: int = 5) -> Text:
    names = list(names)
    more = len(names) - most
    en, zh = ", ".join(names[:most]), "、".join(names[:most])
    return Text(f"{en} and {more} more", f"{zh} 等 {len(names)} 个") if more > 0 else Text(en, zh)


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> list[str]:
    """The known names most like this one, best first."""
    by_key = {plain(each): each for each in known}
    return [by_key[key] for key in get_close_matches(plain(name), by_key, 3, likeness if len(name) != 2 else 0.5)]


def did_you_mean(names: list[str]) -> Text:
    if not names:
        return Text("")
    return Text(f"; did you mean {' or '.join(map(shown, names))}?", f"；是否指{'或'.join(map(shown, names))}？")

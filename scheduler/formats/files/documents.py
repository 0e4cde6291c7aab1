"""What the JSON forms share: a version, and errors that name the place in the document."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from scheduler.formats.options import refusal
from scheduler.model import Problem, Text

VERSION = 1


def parse_json(content: bytes | str, file: str) -> Any:
    try:
        return json.loads(content.removeprefix("\ufeff") if isinstance(content, str) else content)
    except json.JSONDecodeError as error:
        raise refusal(
            file,
            f"not valid JSON at character {error.colno}: {error.msg}",
            f"第 {error.colno} 个字符处不是有效的 JSON：{error.msg}",
            error.lineno,
        ) from None
    except UnicodeDecodeError:
        raise refusal(
            file, "not JSON in UTF-8 or UTF-16: save it as UTF-8", "不是 UTF-8 或 UTF-16 编码的 JSON，请另存为 UTF-8"
        ) from None
    except (ValueError, RecursionError):
        raise refusal(file, "not valid JSON", "不是有效的 JSON") from None


def check_version(data: Mapping[str, Any], file: str) -> None:
    """Only our own key is looked at: another tool's plan may have a `version` of its own."""
    version = data.get("emuplan", VERSION)
    if not isinstance(version, int) or version > VERSION:
        raise refusal(
            file,
            f"written in format {version} by a later emuplan; this one reads up to {VERSION}",
            f"由更新版本的 emuplan 以第 {version} 版格式写出，本版本最高支持第 {VERSION} 版",
        )


def misfit(path: str, value: object, wanted: Text, file: str) -> Problem:
    if value is None:
        return Problem(Text(f"{path} is missing: it must be {wanted}", f"缺少 {path}，应为{wanted.zh}"), file)
    shown = "[…]" if isinstance(value, list) else "{…}" if isinstance(value, dict) else storable(repr(value)[:60])
    return Problem(Text(f"{path} is {shown}: it must be {wanted}", f"{path} 为 {shown}，应为{wanted.zh}"), file)


def storable(text: str) -> str:
    """Without the lone surrogates that JSON can spell and no file or database can hold."""
    return text.encode(errors="replace").decode().replace("\0", "?")


OBJECT = Text("an object", "对象")
LIST = Text("a list", "列表")
WORDS = Text("text", "文本")
NUMBER = Text("a number", "数字")
WHOLE = Text("a whole number", "整数")
FLAG = Text("true or false", " true 或 false")
DATE = Text("a date such as 2019-07-11", "日期，如 2019-07-11")
MOMENT = Text("a date and time such as 2019-07-11T14:00", "日期和时间，如 2019-07-11T14:00")

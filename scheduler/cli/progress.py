"""Runs a search while the terminal shows its progress and Ctrl-C can stop it."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from scheduler.cli.summary import bounds
from scheduler.model import Text
from scheduler.planning.options import Progress

Result = TypeVar("Result")
_CLEAR = "\r\x1b[K"


class ProgressLine:
    """Give a search `note` as its `on_progress`, and `stopping.is_set` as its `stop`."""

    def __init__(self, language: str, *, quiet: bool) -> None:
        self.stopping = threading.Event()
        self._language, self._live = language, not quiet and sys.stderr.isatty()
        self._began = time.monotonic()
        self._latest: Progress | None = None

    def note(self, progress: Progress) -> None:
        self._latest = progress

    @property
    def must_go(self) -> int:
        """No plan leaves fewer trains uncovered."""
        return self._latest.must_go if self._latest else 0

    def run(self, search: Callable[[], Result]) -> Result:
        """The search gets a thread of its own: Python handles no signal while its main thread is in compiled code."""
        future: Future[Result] = Future()

        def work() -> None:
            try:
                future.set_result(search())
            except BaseException as error:
                future.set_exception(error)

        with self._catching_signals():
            threading.Thread(target=work, daemon=True).start()
            try:
                while not wait([future], timeout=0.1).done:
                    self._show(self._line().in_language(self._language))
            finally:
                self._show("")
        return future.result()

    @contextmanager
    def _catching_signals(self) -> Iterator[None]:
        def stop(*_: object) -> None:
            if self.stopping.is_set():
                raise KeyboardInterrupt
            self.stopping.set()

        ours = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.signal(number, stop) for number in ours}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _show(self, line: str) -> None:
        if self._live:
            print(_CLEAR + line, end="", file=sys.stderr, flush=True)

    def _line(self) -> Text:
        seconds, latest = f"{time.monotonic() - self._began:5.1f}", self._latest
        if self.stopping.is_set():
            return Text(
                f"{seconds} s  stopping; Ctrl-C again drops the plan", f"{seconds} 秒  正在停止；再按 Ctrl-C 放弃计划"
            )
        if latest is None or latest.objective is None:
            return Text(f"{seconds} s  planning", f"{seconds} 秒  正在编制计划")
        proof = bounds(latest.objective, latest.lower_bound)
        return Text(
            f"{seconds} s  best {latest.objective:,}, {proof} (Ctrl-C keeps it)",
            f"{seconds} 秒  当前 {latest.objective:,}，{proof.zh}（Ctrl-C 保留）",
        )

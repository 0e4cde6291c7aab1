"""The embedded broker: kombu's folder of messages, made safe against crashes and races."""

import json
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    """kombu writes a message in place, where a worker can take half of it. Here it appears by a rename."""

    # Bindings stay in memory: every queue is reached by its own name.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.folder = Path(self.data_folder_in)
        self.folder.mkdir(exist_ok=True)

    def _queue_bind(self, *binding: Any) -> None:
        pass

    def _put(self, queue: str, message: dict[str, Any], **kwargs: Any) -> None:  # type: ignore[override]
        draft = self.folder / f"{time.time_ns()}_{uuid.uuid4()}.draft"
        try:
            draft.write_text(dumps(message), encoding="utf-8")
            draft.replace(draft.with_suffix(f".{queue}.msg"))
        finally:
            draft.unlink(missing_ok=True)  # half a message, on a full disk

    def _get(self, queue: str, timeout: float | None = None) -> dict[str, Any]:
        for path in sorted(self.folder.glob(f"*.{queue}.msg")):
            try:
                content = path.read_bytes()
                path.unlink()  # only one of several workers succeeds
                return json.loads(content)
            except (FileNotFoundError, ValueError):
                continue  # taken, or cut short by a power failure: recovery queues that run again
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel

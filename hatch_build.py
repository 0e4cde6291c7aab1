"""Compiles the search core into the wheel, with the system's compiler or else one that comes as a wheel."""

from __future__ import annotations

import runpy
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ZIG = "ziglang==0.17.1"


class SearchCoreHook(BuildHookInterface):  # type: ignore[type-arg]
    def _compiler(self) -> dict[str, Any]:
        return runpy.run_path(str(Path(self.root, "scheduler", "planning", "native", "compiler.py")))

    def dependencies(self) -> list[str]:
        return [] if self._compiler()["system_compiler"]() else [ZIG]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = self._compiler()["build"]()
        if version != "editable":
            build_data["force_include"][str(library)] = library.relative_to(self.root).as_posix()
            for readme in Path(self.root).glob("README.*.md"):  # translations, for the manual
                build_data["force_include"][str(readme)] = f"emuweb/{readme.name}"
            # The core is loaded by ctypes, so one wheel serves every Python on its platform.
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")

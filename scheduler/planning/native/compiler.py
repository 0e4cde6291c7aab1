"""Compiles the search core. The wheel's build runs this file on its own, so it imports nothing of the project."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
# Without fused multiply-adds, every processor rounds alike and a seed gives the same plan.
FLAGS = ("-std=c++17", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-ffp-contract=off", "-pthread")
WARNINGS = ("-Wall", "-Wextra", "-Wpedantic", "-Werror")
SANITIZERS = ("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS")
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


def sanitized() -> bool:
    return bool(os.environ.get("EMUPLAN_SANITIZE"))


def flags() -> tuple[str, ...]:
    """Warnings stop only the sanitized build and the tests' own, so a newer compiler cannot fail an install."""
    return (*FLAGS, *WARNINGS, *SANITIZERS) if sanitized() else FLAGS


def library_path() -> Path:
    """Named after its sources, so that a checkout never runs a stale build."""
    digest = hashlib.sha256(" ".join(flags()).encode())
    for source in sorted(FOLDER.glob("*.?pp")):
        digest.update(source.read_bytes())
    return FOLDER / f"{'sanitized' if sanitized() else 'search'}-{digest.hexdigest()[:12]}{SUFFIX}"


def system_compiler() -> list[str] | None:
    """A C++ compiler that is installed and works."""
    for name in () if sys.platform == "win32" else (os.environ.get("CXX"), "c++", "g++", "clang++"):
        if name and (found := shutil.which(name)):
            probe = [found, "-std=c++17", "-fsyntax-only", "-x", "c++", "-"]
            if subprocess.run(probe, input=b"#include <optional>", capture_output=True).returncode == 0:
                return [found]
    return None


def build() -> Path:
    target = library_path()
    if target.exists():
        return target
    partial = target.with_name(f"partial-{os.getpid()}{SUFFIX}")
    if cache := os.environ.get("EMUPLAN_BUILD_CACHE"):
        _fetch(Path(cache, target.name), partial)
    else:
        _compile(partial)
    partial.replace(target)
    for stale in FOLDER.glob(f"{target.name.partition('-')[0]}-*{SUFFIX}"):
        if stale != target:
            stale.unlink(missing_ok=True)
    return target


def _fetch(cached: Path, target: Path) -> None:
    """Checkouts that share a cache compile each version of the sources once."""
    if cached.exists():
        shutil.copy(cached, target)
        return
    _compile(target)
    cached.parent.mkdir(parents=True, exist_ok=True)
    Path(shutil.copy(target, cached.with_name(target.name))).replace(cached)


def _compile(target: Path) -> None:
    compiler = system_compiler()
    if compiler is None:
        if importlib.util.find_spec("ziglang") is None:
            raise RuntimeError("The search core is not built and there is no C++ compiler. Install emuplan again.")
        compiler = [sys.executable, "-m", "ziglang", "c++", "-s", "-mcpu=baseline"]
    done = subprocess.run([*compiler, *flags(), "-o", str(target), str(FOLDER / "api.cpp")], capture_output=True)
    if done.returncode:
        raise RuntimeError(f"The search core did not compile:\n{done.stderr.decode(errors='replace')}")

"""Keeping machine code on disk between runs."""

import getpass
import hashlib
import logging
import os
import pickle
import re
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

logger = logging.getLogger("dax.solve")

_ROOT = Path(__file__).parents[1]
_waiting_for_a_compile: list[Callable[[], None]] = []
_OTHER_PROCESSOR = (
    "The stored code is for another processor. For an image that runs on many, set NUMBA_CPU_NAME=generic "
    "both when it is built and when it runs."
)
_may_compile = ContextVar("may_compile", default=True)


class _NotCached(Exception):
    pass


@contextmanager
def until_a_compile() -> Iterator[None]:
    """Leave this block, in silence, at the first call of code that is not in the cache."""
    token = _may_compile.set(False)
    try:
        with suppress(_NotCached):
            yield
    finally:
        _may_compile.reset(token)


@contextmanager
def before_compiling(action: Callable[[], None]) -> Iterator[None]:
    """Inside this, call `action` once if this process must compile code that it can then keep."""
    _waiting_for_a_compile.append(action)
    try:
        yield
    finally:
        _waiting_for_a_compile.clear()


class MachineCodeCache(NullCache):
    """Keeps an entry point's machine code in the first place that can be written, and reads it from any.

    Numba's own cache misses an edit to a called function, ignores a read-only folder, and fails on a
    damaged file.
    """

    announced = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source, self._name = Path(function.__code__.co_filename), function.__name__
        self._lock = ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code, or None if numba must compile it. Other processes then wait until it is saved."""
        file = self._file(signature, context.codegen())
        if (payload := _read(file)) is None:
            if not _may_compile.get():
                raise _NotCached
            folder = _writable_folder(file)
            self._announce(file, can_be_kept=folder is not None)
            self._lock.close()
            if folder:
                with suppress(OSError):  # The lock only saves work, and it may be another user's.
                    self._lock.enter_context(FileLock(folder / f"{file.name}.lock"))
            if (payload := _read(file)) is None:
                while folder and _waiting_for_a_compile:
                    _waiting_for_a_compile.pop()()
                return None
            self._lock.close()
        return CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        file, payload = self._file(signature, result.codegen), dumps(result._reduce())
        with self._lock, suppress(OSError):
            if folder := _writable_folder(file):
                partial = folder / f"{uuid.uuid4().hex}.tmp"
                partial.write_bytes(hashlib.sha256(payload).digest() + payload)
                partial.replace(folder / file.name)

    def _file(self, signature: Any, codegen: Any) -> Path:
        """The last part of its name stands for the processor's model and features."""
        call, processor = (
            hashlib.sha256(text.encode()).hexdigest()[:16]
            for text in (f"{tuple(signature)} {sys.version} {numba.__version__}", str(codegen.magic_tuple()))
        )
        return Path(
            _folder_name(self._source.parent), f"{self._source.stem}.{self._name}-{call}-{processor}.nbc"
        )

    def _announce(self, file: Path, can_be_kept: bool) -> None:
        if not MachineCodeCache.announced:
            MachineCodeCache.announced = True
            often = "once" if can_be_kept else "on every run, since no cache folder can be written"
            message = (
                f"Compiling the {self._source.parent.name}. This takes some seconds and happens {often}."
            )
            logger.info(f"{message} {_OTHER_PROCESSOR}" if _is_kept_for_another_processor(file) else message)


@cache
def _folder_name(package: Path) -> str:
    """A name that changes with the compiler, the compiled modules of `package`, and their imports."""
    sources = {file: file.read_text("utf-8") for file in Path(__file__).parent.glob("*.py")}
    waiting = [file for file in package.glob("*.py") if _is_compiled(file.read_text("utf-8"))]
    while waiting:
        if (file := waiting.pop()) in sources or not file.is_file():
            continue
        sources[file] = text = file.read_text("utf-8")
        if _is_compiled(text):
            modules = re.findall(r"^from dax_model\.([\w.]+) import", text, re.MULTILINE)
            waiting += [_ROOT.joinpath(*module.split(".")).with_suffix(".py") for module in modules]
    return f"{package.name}-{hashlib.sha256(''.join(sorted(sources.values())).encode()).hexdigest()[:16]}"


def _is_compiled(source: str) -> bool:
    return re.search(r"^from dax_model\.compiling import", source, re.MULTILINE) is not None


def _read(file: Path) -> bytes | None:
    """The first copy of the file that matches the checksum at its head."""
    for place in _places():
        with suppress(OSError):
            content = (place / file).read_bytes()
            if hashlib.sha256(content[32:]).digest() == content[:32]:
                return content[32:]
    return None


def _is_kept_for_another_processor(file: Path) -> bool:
    pattern = f"{file.name.rpartition('-')[0]}-*.nbc"
    with suppress(OSError):
        return any(
            one.name != file.name for place in _places() for one in (place / file.parent).glob(pattern)
        )
    return False


def _writable_folder(file: Path) -> Path | None:
    for place in _places():
        with suppress(OSError):
            (folder := place / file.parent).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _ROOT / "__pycache__"
    yield user_cache_path("dax")
    try:
        shared = Path(tempfile.gettempdir()) / f"dax-{getpass.getuser()}"
        shared.mkdir(mode=0o700, exist_ok=True)
    except (OSError, KeyError):
        return
    # Code is loaded from here, so a folder that somebody else made will not do.
    if not hasattr(os, "getuid") or shared.lstat().st_uid == os.getuid():
        yield shared

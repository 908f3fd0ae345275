"""The folder of compiled kernels. Its files are named after their content and carry a checksum.

There is no index, so any number of processes may write at once, and a damaged file is only a miss.
"""

import contextlib
import hashlib
import os
import pickle
import tempfile
import uuid
from functools import cache
from pathlib import Path
from typing import Any

from coevo_cp.search.fingerprint import digest, fingerprint, type_layout

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _named_folders() -> list[Path]:
    """COEVO_CACHE_DIR and the user's cache, as far as they are set."""
    folders = []
    chosen = os.path.expanduser(os.environ.get("COEVO_CACHE_DIR", ""))
    if chosen and Path(chosen).parts[:1] != ("~",):
        folders.append(Path(chosen))
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    users = Path(home or os.path.expanduser("~/.cache"), "coevo-cp")
    if users.is_absolute():
        folders.append(users)
    return folders


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _temporary_folder() -> Path:
    """Raises OSError if the system has none that can be written."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    shared = Path(tempfile.gettempdir(), f"coevo-cp-{user}")
    # Cached code is executed, so never take it from a folder that another user planted.
    if _is_writable(shared) and shared.lstat().st_uid == user:
        return shared
    return Path(tempfile.mkdtemp(prefix="coevo-cp-"))


@cache
def cache_root() -> Path | None:
    """COEVO_CACHE_DIR, the user's cache or a temporary folder: the first that can be written."""
    for folder in _named_folders():
        if _is_writable(folder):
            return folder
    try:
        return _temporary_folder()
    except OSError:
        return None


def read(name: str) -> bytes | None:
    """A file's content if it is whole. A folder that was passed over as read-only is read too."""
    root = cache_root()
    folders = _named_folders()
    if root in folders:
        folders = folders[: folders.index(root)]
    for folder in filter(None, (root, *folders)):
        with contextlib.suppress(OSError):
            stored = (folder / name).read_bytes()
            content = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == _checksum(name, content):
                return content
    return None


def write(name: str, content: bytes) -> None:
    """Store a file whole or not at all. A full disk only costs the next process a compilation."""
    root = cache_root()
    if root is None:
        return
    temporary = root / f"{uuid.uuid4().hex}.tmp"
    with contextlib.suppress(OSError):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            temporary.write_bytes(_checksum(name, content) + content)
            temporary.replace(root / name)
        finally:
            temporary.unlink(missing_ok=True)


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def file_prefix(function: Any) -> str:
    """How the names of a kernel's files start. There is one for each set of argument types."""
    return f"{function.__name__}-{fingerprint(function)}"


def stored_prefixes() -> set[str]:
    """The `file_prefix` of each kernel that has been written."""
    root = cache_root()
    files = root.glob("*.kernel") if root else []
    return {file.name.rpartition("-")[0] for file in files}


class KernelFiles:
    """One kernel's files, in the role of a numba dispatcher's cache."""

    def __init__(self, function: Any, used: set[str]) -> None:
        self._prefix = file_prefix(function)
        self._used = used
        self.cache_path = str(cache_root())

    def _name(self, signature: Any) -> str:
        from numba.core.sigutils import normalize_signature

        arguments, _ = normalize_signature(signature)
        name = f"{self._prefix}-{digest(*map(type_layout, arguments))}.kernel"
        self._used.add(name)
        return name

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled code for these argument types, or None."""
        from numba.core.compiler import CompileResult

        context.refresh()
        content = read(self._name(signature))
        try:
            return content and CompileResult._rebuild(context, *pickle.loads(content))
        except (AttributeError, ImportError):  # it names a class that has moved since
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store the compiled code for these argument types."""
        from numba.core.serialize import dumps

        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._prefix} cannot be cached: pass its large arrays as arguments")
        write(self._name(signature), dumps(result._reduce()))

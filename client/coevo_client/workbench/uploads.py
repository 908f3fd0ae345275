"""Uploaded files, kept in a private folder for the readers, which take paths."""

import re
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterable
from pathlib import Path

from coevo_client.errors import invalid

MOST_BYTES = 256 * 2**20
_LONGEST_NAME_BYTES = 200


class Uploads:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="coevo-workbench-")
        self._prefix = re.compile(re.escape(self._folder.name) + r"[\\/][0-9a-f]+[\\/]")

    def close(self) -> None:
        self._folder.cleanup()

    async def store(self, name: str, announced_bytes: int, chunks: AsyncIterable[bytes]) -> Path:
        """Under its own name, by which readers tell its kind. The name cannot leave the folder."""
        plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).encode(errors="replace")
        plain_name = plain[-_LONGEST_NAME_BYTES:].decode(errors="ignore").strip(". ") or "file"
        too_large = invalid("LIMIT_EXCEEDED", plain_name, f"is larger than {MOST_BYTES >> 20} MiB")
        if announced_bytes > MOST_BYTES:
            raise too_large
        path = Path(self._folder.name, secrets.token_hex(4), plain_name)
        try:
            path.parent.mkdir()
            with path.open("xb") as file:
                async for chunk in chunks:
                    if file.tell() + len(chunk) > MOST_BYTES:
                        raise too_large
                    file.write(chunk)
        except OSError as error:
            cause = f"cannot be stored: {(error.strerror or str(error)).lower()}"
            raise invalid("UNREADABLE_FILE", plain_name, cause) from None
        return path

    def store_text(self, name: str, text: str) -> Path:
        """For pasted cells, under a name of the workbench's own."""
        path = Path(self._folder.name, secrets.token_hex(4), name)
        path.parent.mkdir()
        path.write_bytes(text.encode("utf-8-sig", errors="replace"))
        return path

    def discard(self, path: Path) -> None:
        """Deletes a file that `store` has returned."""
        shutil.rmtree(path.parent, ignore_errors=True)

    def without_folder(self, text: str) -> str:
        """A reader's message, with the file named as the user knows it."""
        return self._prefix.sub("", text)

"""An upload under way."""

from __future__ import annotations

import re
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import FloodlensError

PIECE_BYTES = 4_000_000


class Delivery:
    """Files that arrive in pieces, in order, into a new folder under `folder`."""

    def __init__(
        self, folder: Path, offered: Sequence[tuple[str, int]], endings: Sequence[str]
    ) -> None:
        names = [re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name).strip(". ") for name, _ in offered]
        self._sizes = [int(size) for _, size in offered]
        for name, size in zip(names, self._sizes, strict=True):
            if size <= 0:
                raise FloodlensError(f"{name} is empty.")
            if endings and not name.lower().endswith(tuple(endings)):
                raise FloodlensError(f"{name} should end in {', '.join(endings)}.")
        self._folder = folder / "uploads" / secrets.token_hex(6)
        self._folder.mkdir(parents=True)
        self.paths = [self._folder / name for name in names]
        self.wanted = (0, 0)

    @property
    def is_complete(self) -> bool:
        return self.wanted[0] == len(self.paths)

    @property
    def progress(self) -> float:
        return (sum(self._sizes[: self.wanted[0]]) + self.wanted[1]) / sum(self._sizes)

    def add(self, piece: bytes) -> None:
        file, start = self.wanted
        with self.paths[file].open("ab") as growing:
            growing.write(piece)
        end = start + len(piece)
        self.wanted = (file, end) if end < self._sizes[file] else (file + 1, 0)

    def abandon(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

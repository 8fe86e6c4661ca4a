"""Read text files as people save them."""

from __future__ import annotations

import codecs
import math
import re
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import FloodlensError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Return a file's text, whether it is UTF-8, UTF-16 or Windows-1252."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise FloodlensError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    if "\0" in text:
        raise FloodlensError(f"{path} is not a text file. Save it as UTF-8 text.")
    return text.replace("\N{MINUS SIGN}", "-").rstrip("\x1a")


@dataclass(frozen=True)
class Line:
    """The words on one line of a file, which know where they came from."""

    path: Path
    number: int
    words: tuple[str, ...]

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.number}"

    def error(self, problem: str) -> FloodlensError:
        return FloodlensError(f"{self.place}: {problem}")

    def word(self, position: int, what: str) -> str:
        if position >= len(self.words):
            raise self.error(f"{what} is missing. Add it after {self.words[-1]!r}.")
        return self.words[position]

    def value(self, position: int, what: str, *, above: float = -math.inf) -> float:
        """Return a word as a finite number greater than `above`."""
        word = self.word(position, what)
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            cure = "Use a decimal point, and no comma." if "," in word else "Write a number."
            raise self.error(f"{what} is {word!r}, which is not a number. {cure}")
        if value <= above:
            raise self.error(f"{what} is {word}. Give a value above {above:g}.")
        return value


def read_lines(path: Path, *, skip: int = 0) -> list[Line]:
    """Return the lines after the first `skip`, less blank ones and `#` comments.

    Double quotes hold a word with spaces together.
    """
    lines = []
    for number, text in enumerate(read_text(path).splitlines()[skip:], start=skip + 1):
        found = re.findall(r'"([^"]*)"|#.*|(\S+)', text)
        if words := tuple(quoted or bare for quoted, bare in found if quoted or bare):
            lines.append(Line(path, number, words))
    return lines

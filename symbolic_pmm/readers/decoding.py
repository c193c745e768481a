"""The one place where a file's bytes become text."""

import codecs
import re
import sys
from os import PathLike
from pathlib import Path

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, TooLargeError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if path == "-":
            content = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with Path(path).open("rb") as stream:
                content = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"cannot read the file: {getattr(error, 'strerror', None) or error}."
        ) from None
    if len(content) > limits.FILE_BYTES:
        raise TooLargeError(
            f"the file is larger than {limits.FILE_BYTES:,} bytes. Keep only the model in it."
        )
    return content


def decode(content: bytes, encoding: str | None = None) -> str:
    """By the byte-order mark, by `encoding`, or as UTF-8; else as Windows-1252, with a warning."""
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    declared = declared or _unmarked_utf16(content)
    try:
        text = content.decode(declared or "utf-8")
    except LookupError:
        raise ModelError(
            f"there is no encoding {encoding!r}. Use one such as cp1250 or utf-8."
        ) from None
    except UnicodeError as error:
        line = content[: getattr(error, "start", 0)].count(b"\n") + 1
        mostly = content.decode(errors="replace")
        if declared or 3 * mostly.count("\ufffd") < sum(not c.isascii() for c in mostly):
            raise ModelError(
                f"line {line} is not valid {declared or 'UTF-8, as the rest is'}. Retype it, and "
                "save the file as UTF-8."
            ) from None
        text = _as_western(content, line)
    if "\0" in text.rstrip("\0"):
        raise ModelError("this is not a text file. Save it as CSV or xlsx.")
    return normalised(text)


def normalised(text: str) -> str:
    """With every line end a newline, and without the marks that editors leave unseen."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_INVISIBLE).rstrip("\0\x1a")
    return re.sub(r"\A(\s*)```\w*$|^```\s*\Z", r"\1", text, flags=re.MULTILINE)  # As in Markdown.


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[::2].count(0), content[1::2].count(0)
    if (
        len(content) % 2
        or 4 * max(even, odd) <= len(content)
        or 4 * min(even, odd) > max(even, odd)
    ):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _as_western(content: bytes, line: int) -> str:
    """A code page cannot be told from a few letters, so the choice is said aloud."""
    advice = "name its encoding, as in --encoding cp1250 or encoding=, or save it as UTF-8."
    try:
        text = content.decode("cp1252")
    except UnicodeError:
        raise ModelError(
            f"line {line} is not Unicode text. If this is a text file, {advice}"
        ) from None
    if "\0" not in text:
        shown = text.split("\n")[line - 1].strip()[:50]
        warn(
            f"The file is not UTF-8 and was read as Windows-1252: {shown!r}. If that is wrong, "
            f"{advice}"
        )
    return text

"""The one place where a file's bytes become text."""

import codecs
from os import PathLike
from pathlib import Path

from symbolic_pmm import limits
from symbolic_pmm.errors import ModelError, TooLargeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ModelError(f"cannot read the file: {error.strerror or error}.") from None
    if len(content) > limits.FILE_BYTES:
        raise TooLargeError(f"the file is larger than {limits.FILE_BYTES:,} bytes.")
    return content


def decode(content: bytes) -> str:
    """UTF-8, or what a byte-order mark declares, with every line end turned into a newline."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise ModelError(
            f"line {line} is not valid Unicode text. Save the file as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")

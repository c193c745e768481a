"""Parsed databases kept on disk, so that only the first look-up is slow."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

_VERSION = "1"
"""Raise it whenever the content of a record changes."""


def folder() -> Path:
    import platformdirs

    return Path(os.environ.get("PMM_CACHE") or platformdirs.user_cache_dir("symbolic_pmm"))


def cached_lines(content: bytes, parse: Callable[[bytes], list[Any]]) -> list[str]:
    """The records of a file as lines of JSON. A cache that is damaged or unwritable is ignored."""
    path = folder() / f"{_digest(content)}-{_VERSION}.jsonl"
    with suppress(OSError):
        digest, _, body = path.read_bytes().partition(b"\n")
        if digest.decode(errors="replace") == _digest(body):
            return body.decode().splitlines()
    lines = [json.dumps(record, separators=(",", ":")) for record in parse(content)]
    body = "\n".join(lines).encode()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as drafts:
            draft = Path(drafts, path.name)
            draft.write_bytes(_digest(body).encode() + b"\n" + body)
            draft.replace(path)
    return lines


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]

"""Compiling LaTeX with whichever engine is on the path."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from symbolic_pmm.errors import PMMError

_BATCH = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
_ENGINES = {
    "pdflatex": _BATCH,
    "lualatex": _BATCH,
    "xelatex": _BATCH,
    "tectonic": ["--untrusted", "--keep-logs"],
}
_INSTALL = (
    "Install TeX Live (on Debian or Ubuntu: apt install texlive-latex-recommended lmodern), MiKTeX "
    "or MacTeX, or write a .tex file and compile it elsewhere."
)
_SECONDS = 300
_UNDATED = "\\ifdefined\\pdftrailerid\\pdftrailerid{}\\fi\n"


class Compiled(NamedTuple):
    pdf: bytes
    log: str


def engine() -> str | None:
    return next((name for name in _ENGINES if shutil.which(name)), None)


def compiled(source: str) -> Compiled:
    """A whole document as a PDF that is the same on every run."""
    if (name := engine()) is None:
        raise PMMError(f"A PDF needs a TeX engine, and none is on the path. {_INSTALL}")
    with tempfile.TemporaryDirectory() as folder:
        tex = Path(folder, "document.tex")
        tex.write_text(_UNDATED + source, encoding="utf-8")
        try:
            run = subprocess.run(
                [name, *_ENGINES[name], tex.name],
                cwd=folder,
                env={"SOURCE_DATE_EPOCH": "0", **os.environ},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise PMMError(f"{name} did not finish: {error}. Write a .tex file instead.") from None
        log, pdf = tex.with_suffix(".log"), tex.with_suffix(".pdf")
        said = (log.read_bytes() if log.exists() else run.stdout + run.stderr).decode(
            errors="replace"
        )
        if run.returncode or not pdf.exists():
            cause = re.search(r"^! (.*)", said, re.MULTILINE)
            advice = _INSTALL if "not found" in said else "Write a .tex file to see where."
            raise PMMError(f"{name} failed: {cause[1] if cause else said[-200:].strip()} {advice}")
        return Compiled(pdf.read_bytes(), said)

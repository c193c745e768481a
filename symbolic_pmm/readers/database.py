"""The COMPADRE and COMADRE databases of published matrices."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal

from symbolic_pmm.algebra.entries import EntryReader, located
from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError, warn
from symbolic_pmm.models.base import chosen
from symbolic_pmm.models.constant import MatrixModel
from symbolic_pmm.readers import cache, rdata_file
from symbolic_pmm.readers.decoding import read_bytes

Matrix = list[list[float | None]] | None
Clonal = Literal["births", "transitions"]

_ROUNDING = 1e-9
_MOST_LISTED = 8


@dataclass(frozen=True)
class Record:
    """One row of a database. A is the whole matrix: survival U, births F and clones C."""

    row: int
    species: str | None = None
    author_species: str | None = None
    common_name: str | None = None
    authors: str | None = None
    journal: str | None = None
    year: str | None = None
    doi: str | None = None
    population: str | None = None
    treatment: str | None = None
    composite: str | None = None
    start_year: str | None = None
    stages: Sequence[str | None] = field(default=(), repr=False)
    A: Matrix = field(default=None, repr=False)
    U: Matrix = field(default=None, repr=False)
    F: Matrix = field(default=None, repr=False)
    C: Matrix = field(default=None, repr=False)

    @property
    def citation(self) -> str:
        parts = [" ".join(filter(None, (self.authors, self.year))), self.journal, self.doi]
        return ", ".join(filter(None, parts))

    def gap(self, keys: str) -> str | None:
        """What is missing from the first of these matrices that is not whole."""
        for key in keys:
            if not (matrix := getattr(self, key)):
                return f"{key} is missing"
            holes = [(i, j) for i, row in enumerate(matrix) for j, x in enumerate(row) if x is None]
            if len(holes) == len(matrix) * len(matrix[0]):
                return f"{key} is missing"
            if holes:
                more = f" and {len(holes) - 1} more" * (len(holes) > 1)
                return f"{key} lacks row {holes[0][0] + 1}, column {holes[0][1] + 1}{more}"
        return None

    def mismatch(self) -> str | None:
        """Where A differs most from U + F + C, if all are whole and it is more than rounding."""
        matrices: list[Any] = [self.A, self.U, self.F, self.C]
        if self.gap("AUFC"):
            return None
        if len({(len(x), len(x[0])) for x in matrices}) > 1:
            return "A, U, F and C differ in size"
        gaps = (
            (abs(a - sum(parts)) / max(abs(a), 1), i, j, a, sum(parts))
            for i, rows in enumerate(zip(*matrices, strict=True))
            for j, (a, *parts) in enumerate(zip(*rows, strict=True))
        )
        gap, i, j, whole, parts = max(gaps)
        words = (
            f"A is not U + F + C: row {i + 1}, column {j + 1} has {whole:.10g} against {parts:.10g}"
        )
        return words if gap > _ROUNDING else None

    def whole(self) -> MatrixModel:
        """The model of A alone."""
        if gap := self.gap("A"):
            raise ModelError(gap + ".")
        return self._model(A=self.A)

    def split(self, clonal: Clonal = "births") -> MatrixModel:
        """The model of U, F and C."""
        if gap := self.gap("UFC"):
            raise ModelError(gap + ".")
        parts = {key: EntryReader().matrix(getattr(self, key), key) for key in "UFC"}
        if len({x.shape for x in parts.values()}) > 1:
            raise ModelError("U, F and C differ in size.")
        owner = chosen({"births": "F", "transitions": "U"}, clonal, "clonal")
        parts[owner] += parts["C"]
        return self._model(F=parts["F"], T=parts["U"])

    def model(self, clonal: Clonal = "births", *, parts: bool = False) -> MatrixModel:
        """F and T where the record has them and they add up to A; otherwise A, with a warning."""
        with located(f"row {self.row} ({self.species})"):
            problem = self.gap("UFC") or self.mismatch()
            if problem is None or parts:
                return self.split(clonal)
            model = self.whole()
        advice = " To use U, F and C, give --parts (in Python, parts=True)." * (not self.gap("UFC"))
        warn(f"In row {self.row}, {problem}, so only A is used and there is no R0.{advice}")
        return model

    def _model(self, **matrices: Any) -> MatrixModel:
        names = [" ".join((name or "").split()) for name in self.stages]
        counts = Counter(names)
        stages = [
            x if x and counts[x] == 1 else f"{x} ({k})".lstrip() for k, x in enumerate(names, 1)
        ]
        size = len(self.U or ()) if "F" in matrices else len(self.A or ())
        name = ", ".join(filter(None, ((self.species or "").replace("_", " "), self.population)))
        model = MatrixModel(
            **matrices, stages=stages if len(stages) == size else None, name=name or None
        )
        return model.with_notes(source=f"{self.citation} (row {self.row} of the database)".lstrip())


class Database:
    """Iterating gives each `Record`. Rows are counted from 1, as in R."""

    def __init__(self, content: bytes) -> None:
        self._lines = cache.cached_lines(content, rdata_file.records)

    def __len__(self) -> int:
        return len(self._lines)

    def __iter__(self) -> Iterator[Record]:
        return map(self.record, range(1, len(self) + 1))

    def __repr__(self) -> str:
        return f"<Database of {len(self):,} matrices>"

    def record(self, row: int) -> Record:
        if isinstance(row, bool) or not hasattr(row, "__index__") or not 1 <= row <= len(self):
            raise ModelError(f"there is no row {row!r}: the rows are 1 to {len(self):,}.")
        return Record(int(row), **json.loads(self._lines[row - 1]))

    def _names(self) -> Iterator[list[str]]:
        for line in self._lines:  # The description comes first, and spares reading the matrices.
            description = json.loads(line[: line.index('"stages":')].rstrip(",") + "}")
            yield [
                x
                for key in ("species", "author_species", "common_name")
                if (x := description.get(key))
            ]

    def find(self, species: str) -> list[Record]:
        """The records with this accepted, author's or common name, in any case."""
        wanted, names = _plain(species), list(self._names())
        rows = [row for row, own in enumerate(names, 1) if wanted in map(_plain, own)]
        if not rows:
            known = dict.fromkeys(own[0] for own in names if own)
            partial = [name for name in known if wanted in _plain(name)][:_MOST_LISTED]
            close = suggestion(species, known, "species")
            advice = (
                f"Did you mean {' or '.join(partial)}?" if partial else close * close.endswith("?")
            )
            raise ModelError(f"there is no species {species!r}. {advice}".strip())
        return list(map(self.record, rows))

    def select(self, species: str | None = None, row: int | None = None) -> Record:
        """The one record that `species`, `row` or both name."""
        if species is None and row is None:
            raise ModelError(
                f"this is a database of {len(self):,} matrices. Choose one with --species or --row "
                "(in Python, species= or row=), or analyse them all with pmm batch."
            )
        found = [self.record(row)] if species is None and row else self.find(str(species))
        if row is not None and not (found := [x for x in found if x.row == row]):
            raise ModelError(f"row {row} is {self.record(row).species}, not {species}.")
        if len(found) > 1:
            listed = [
                f"  {x.row}: "
                + ", ".join(
                    filter(
                        None,
                        (x.authors, x.year, x.population, x.treatment, x.composite, x.start_year),
                    )
                )
                for x in found[:_MOST_LISTED]
            ]
            more = [f"  and {len(found) - _MOST_LISTED} more, up to row {found[-1].row}"] * (
                len(found) > _MOST_LISTED
            )
            raise ModelError(
                "\n".join(
                    [f"{species} has {len(found)} matrices. Choose one with --row:", *listed, *more]
                )
            )
        return found[0]


def _plain(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def load_database(path: str | PathLike[str]) -> Database:
    """A COMPADRE or COMADRE .RData file, in the S4 or the older list layout.

    The first call parses it, which takes seconds. The result is cached in the user's cache folder,
    or in the one that the environment variable PMM_CACHE names.
    """
    with located(str(path)):
        return Database(read_bytes(path))

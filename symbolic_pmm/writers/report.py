"""The report on a model: chosen sections as a document, and their quantities as JSON."""

import importlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from symbolic_pmm.algebra.names import suggestion
from symbolic_pmm.errors import ModelError
from symbolic_pmm.models.base import Model
from symbolic_pmm.models.deterministic import DeterministicModel
from symbolic_pmm.writers.analysis import Analysis
from symbolic_pmm.writers.document import Document, Section, settings
from symbolic_pmm.writers.findings import Finding
from symbolic_pmm.writers.sections.common import SectionTable

DEFAULT_DIGITS = 6


@dataclass(frozen=True, repr=False)
class Report(Document):
    """A document that also holds its quantities as data."""

    records: dict[str, Any] = field(default_factory=dict, compare=False)

    def data(self) -> dict[str, Any]:
        """One key for each quantity, named as the model's method."""
        return dict(_plain(self.records))

    def json(self) -> str:
        return json.dumps(self.data(), indent=2, ensure_ascii=False) + "\n"


def _plain(record: Any) -> Any:
    if isinstance(record, dict):
        return {key: _plain(value) for key, value in record.items()}
    return record.data() if isinstance(record, Finding) else record


def report(
    model: Model, *, digits: int = DEFAULT_DIGITS, sections: Iterable[str] | None = None
) -> Report:
    """Formulas for a model's quantities, and numbers at its values, rounded correctly to `digits`.

    `sections` names the parts wanted, or is "all". A quantity that does not exist gets its reason.

    >>> import symbolic_pmm as pmm
    >>> print(pmm.report(pmm.Leslie([0, 6], [0.5], name="Beetles"), sections=["growth"]))
    Beetles
    =======
    <BLANKLINE>
    Growth
    ------
    The population grows: 1 < λ < R0.
    Growth rate per time step:
      λ = sqrt(3) ≈ 1.73205
    Net reproductive number:
      R_0 = 3
    """
    if not isinstance(model, Model):
        raise ModelError(f"report takes a model, not {model!r}. Read a file with load() first.")
    table = _sections(model.kind).SECTIONS
    names = list(
        table if sections is None else [sections] if isinstance(sections, str) else sections
    )
    if not set(names) <= set(table):
        table = table | _optional_sections(model)
    for name in names:
        if name not in table and name != "all":
            advice = suggestion(str(name), [*table, "all"], "sections")
            raise ModelError(f"The report on this model has no section {name!r}. {advice}")
    analysis = Analysis(model, digits)
    written = [
        Section(title, blocks)
        for name, (title, write) in table.items()
        if (name in names or "all" in names) and (blocks := write(analysis))
    ]
    return Report(
        model.name or "Matrix population model", written, analysis.records, **settings(model)
    )


def _sections(name: str) -> Any:
    # Importing on demand keeps the libraries of other sections out of the start-up time.
    return importlib.import_module(f"symbolic_pmm.writers.sections.{name}")


def _optional_sections(model: Model) -> SectionTable:
    """The sections that are written only on request."""
    if isinstance(model, DeterministicModel):
        return dict(_sections("analyses").SECTIONS)
    return dict(getattr(_sections(model.kind), "OPTIONAL_SECTIONS", {}))

"""The age-classified model of two sexes, in which births depend on the females alone."""

from collections.abc import Iterable

from symbolic_pmm.algebra.entries import Entry, EntryReader
from symbolic_pmm.algebra.sparse import Cell
from symbolic_pmm.models.vital_rates import VitalRateModel, require_classes, require_length


class TwoSex(VitalRateModel):
    """2n stages in the order female 1, male 1, female 2, male 2, … (Williamson 1959).

    `female_fertility` and `male_fertility` are the daughters and the sons of a female of each of
    the n ages. Each survival list has n − 1 entries, and the newborn survivals multiply the births.
    Males are always enough, so λ and R0 are those of the females.

    >>> model = TwoSex([0, "d"], [0, "m"], ["s"], ["u"])
    >>> model.r0(), model.stages
    (d*s, ('female 1', 'male 1', 'female 2', 'male 2'))
    """

    def __init__(
        self,
        female_fertility: Iterable[Entry],
        male_fertility: Iterable[Entry],
        female_survival: Iterable[Entry],
        male_survival: Iterable[Entry],
        female_newborn_survival: Entry = 1,
        male_newborn_survival: Entry = 1,
        *,
        stages: Iterable[str] | None = None,
        name: str | None = None,
    ) -> None:
        lists = {
            "female_fertility": female_fertility,
            "male_fertility": male_fertility,
            "female_survival": female_survival,
            "male_survival": male_survival,
        }
        scalars = {
            "female_newborn_survival": female_newborn_survival,
            "male_newborn_survival": male_newborn_survival,
        }
        reader = EntryReader(*lists.values(), *scalars.values())
        vectors = {key: reader.vector(given, key) for key, given in lists.items()}
        newborns = {key: reader.entry(given, key) for key, given in scalars.items()}
        n = require_classes(vectors["female_fertility"], "female_fertility")
        births: dict[Cell, Entry] = {}
        transitions: dict[Cell, Entry] = {}
        for row, sex in enumerate(("female", "male")):
            fertility, survival = vectors[f"{sex}_fertility"], vectors[f"{sex}_survival"]
            require_length(fertility, f"{sex}_fertility", n, "one for each age of the mother")
            require_length(survival, f"{sex}_survival", n - 1, "nobody survives the last age")
            newborn = newborns[f"{sex}_newborn_survival"]
            births |= {(row, 2 * age): newborn * x for age, x in enumerate(fertility)}
            transitions |= {(2 * age + 2 + row, 2 * age + row): x for age, x in enumerate(survival)}
        if stages is None:
            stages = [f"{sex} {age + 1}" for age in range(n) for sex in ("female", "male")]
        self._build({**vectors, **newborns}, births, transitions, 2 * n, stages, name)

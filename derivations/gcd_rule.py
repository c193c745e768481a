"""The imprimitivity index of a Leslie matrix is the gcd of its fertile ages."""

import math
from itertools import combinations

import symbolic_pmm as pmm
from derivations.page import LESLIE, Page, require
from symbolic_pmm.document import Table

AGES = 6


def derive() -> Page:
    page, rows = Page("The gcd rule", LESLIE), []
    patterns = [x for k in range(AGES) for x in combinations(range(1, AGES + 1), k + 1)]
    for ages in patterns:
        fertility = [f"f_{age}" if age in ages else 0 for age in range(1, AGES + 1)]
        model = pmm.Leslie(fertility, ["s"] * (AGES - 1))
        indices = {model.imprimitivity_index(method) for method in ("graph", "polynomial")}
        require(indices == {math.gcd(*ages)}, f"the fertile ages {ages}")
        if math.gcd(*ages) > 1 and ages[-1] == AGES:
            index = str(math.gcd(*ages))
            rows.append([", ".join(map(str, ages)), model.characteristic_polynomial(), index])
    page.say(
        "Every loop of the life cycle runs from birth to a fertile age, so the index is the gcd of "
        "those ages. It is also the gcd of the gaps between the degrees of the characteristic "
        f"polynomial. All three agree for each of the {len(patterns)} patterns of {AGES} ages. "
        "These have a fertile last age and are imprimitive:"
    )
    page.add(Table(["fertile ages", "characteristic polynomial", "index"], rows))
    return page


if __name__ == "__main__":
    derive().print()

"""Random models for property tests: F and T as nested lists, and values for their parameters."""

from fractions import Fraction

from hypothesis import strategies as st


@st.composite
def split_matrices(draw, rows, cols, *, symbolic, irreducible=False, tag=""):
    """F, T with columns of T below 1, and the values of the parameters."""
    values = {}

    def entry(name, largest, required):
        if not required and draw(st.integers(0, 2)):
            return 0
        value = Fraction(draw(st.integers(1, 97)), 100) * largest
        if not (symbolic and draw(st.booleans())):
            return value
        values[name + tag] = value
        return name + tag

    def matrix(letter, largest, required):
        return [
            [entry(f"{letter}_{i}_{j}", largest, required(i, j)) for j in range(cols)]
            for i in range(rows)
        ]

    F = matrix("f", 4, lambda i, j: irreducible and (i, j) == (0, cols - 1))
    T = matrix("t", Fraction(1, rows), lambda i, j: irreducible and (i - 1 == j or (rows != cols)))
    return F, T, values


@st.composite
def constant_models(draw, *, symbolic, irreducible=False, largest=5):
    size = draw(st.integers(1, largest))
    return draw(split_matrices(size, size, symbolic=symbolic, irreducible=irreducible))


@st.composite
def periodic_models(draw, *, symbolic, largest=3):
    """Lists F and T with an irreducible cyclic matrix or nearly, and the values."""
    sizes = draw(st.lists(st.integers(1, largest), min_size=1, max_size=3))
    shapes = enumerate(zip([*sizes[1:], sizes[0]], sizes, strict=True))
    seasons = [
        draw(split_matrices(*x, symbolic=symbolic, irreducible=True, tag=f"_{t}"))
        for t, x in shapes
    ]
    values = {name: x for _, _, own in seasons for name, x in own.items()}
    return [F for F, _, _ in seasons], [T for _, T, _ in seasons], values

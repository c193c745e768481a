"""Small databases in R's serialisation format, written from its specification."""

import gzip
import struct

NA = bytes.fromhex("7ff00000000007a2")


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def characters(text):
    return (
        integers(9, -1)
        if text is None
        else integers(9 | 8 << 12, len(text.encode())) + text.encode()
    )


def pairs(items):
    cells = (integers(2 | 1 << 10, 1) + characters(key) + x for key, x in items.items())
    return b"".join(cells) + integers(254)


def node(kind, body, attributes=None):
    return (
        integers(kind | bool(attributes) << 9) + body + (pairs(attributes) if attributes else b"")
    )


def strings(values):
    return node(16, integers(len(values)) + b"".join(map(characters, values)))


def factor(values):
    levels = sorted(set(values))
    codes = integers(len(values), *(levels.index(x) + 1 for x in values))
    return node(13, codes, {"levels": strings(levels), "class": strings(["factor"])})


def matrix(rows):
    entries = [x for column in zip(*rows, strict=True) for x in column]
    body = b"".join(NA if x is None else struct.pack(">d", x) for x in entries)
    shape = node(13, integers(2, len(rows), len(rows[0])))
    return node(14, integers(len(entries)) + body, {"dim": shape})


def listed(items):
    if isinstance(items, dict):
        return node(
            19, integers(len(items)) + b"".join(items.values()), {"names": strings(list(items))}
        )
    return node(19, integers(len(items)) + b"".join(items))


def database(records, layout):
    """`records` are dicts with species, stages, A, U, F and C."""
    metadata = {
        "SpeciesAccepted": factor([x["species"] for x in records]),
        "Authors": strings(["Müller"] * len(records)),
        "Journal": strings([None] * len(records)),
        "YearPublication": node(13, integers(len(records), *[1999] * len(records))),
    }
    classes = [listed({"MatrixClassAuthor": strings(x["stages"])}) for x in records]
    matrices = [{f"mat{key}": matrix(x[key]) for key in "AUFC"} for x in records]
    if layout == "list":
        parts = {"metadata": listed(metadata), "matrixClass": listed(classes)}
        whole = listed(parts | {"mat": listed(list(map(listed, matrices)))})
    else:
        objects = [
            node(25, b"", x | {"matrixClass": c}) for x, c in zip(matrices, classes, strict=True)
        ]
        whole = node(25, b"", {"data": listed({"mat": listed(objects)} | metadata)})
    return gzip.compress(b"RDX2\nX\n" + integers(2, 0x030600, 0x020300) + pairs({"db": whole}))

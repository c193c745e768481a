"""Which line breaks and wide spaces of a claim end a statement."""

from symbolic_pmm.claims.tokens import Token
from symbolic_pmm.claims.tree import KEYWORDS, OPERATORS

_JOINERS = {*OPERATORS, *"+-*/,;.", "=>", "<=>", *KEYWORDS}


def with_breaks_resolved(tokens: list[Token], source: str) -> list[Token]:
    """A new line goes on with the formula if an operator joins the two, else it starts another.

    A comma joins across a wide space or inside brackets, but ends a statement at the end of a line.
    """
    kept: list[Token] = []
    pending: list[Token] = []
    depth = 0
    for token in tokens:
        if token.text == "\n":
            pending.append(token)
            continue
        if pending and kept and token.text not in _JOINERS:
            ends_line = any(source.startswith("\\\\", x.position) for x in pending)
            if kept[-1].text not in _JOINERS or (kept[-1].text == "," and ends_line and not depth):
                kept.append(Token(";", pending[-1].position))
        kept.append(token)
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        pending = []
    return kept

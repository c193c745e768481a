"""The grammar of a whole claim: chains of relations, conditions, and values."""

from symbolic_pmm.algebra.names import spelling_key
from symbolic_pmm.claims.expressions import ExpressionParser
from symbolic_pmm.claims.latex_reader import read_tokens
from symbolic_pmm.claims.tree import OPERATORS, Claim, Implication, Relation
from symbolic_pmm.claims.vocabulary import Vocabulary


def read_claim(source: str, vocabulary: Vocabulary) -> Claim:
    """The claim in a text, or a `ModelError` that points at the fault."""
    tokens = read_tokens(source, vocabulary.kind, vocabulary.model.notation)
    while tokens and tokens[-1].text in (".", ",", ";"):
        tokens.pop()
    return _ClaimParser(source, tokens, vocabulary).claim()


def _implications(
    premises: tuple[Relation, ...], conclusions: tuple[Relation, ...]
) -> tuple[Implication, ...]:
    return tuple(Implication(premises, conclusion) for conclusion in conclusions)


class _ClaimParser(ExpressionParser):
    def claim(self) -> Claim:
        if not self.peek():
            self.refuse("the claim is empty. Write one such as R0 = f*s.")
        self.find_definitions()
        parts, at_values = self.statements(), False
        settings: tuple[Relation, ...] = ()
        self.take(",", ";")
        while self.take("where") or (self.definitions and self.peek() in ("and", ",", ";")):
            while self.take("and", ",", ";", "where"):
                pass
            if self.peek() != "at":
                self.skip_definition()
        if self.take("at"):
            at_values = bool(self.take("values"))
            settings = () if at_values else self.settings()
        if self.peek():
            self.unexpected()
        return Claim(self.source, parts, settings, at_values)

    def find_definitions(self) -> None:
        """Note the abbreviations after "where", so that the claim before them can use them."""
        texts, depth = [token.text for token in self.tokens], 0
        for k in range(
            texts.index("where") + 1 if "where" in texts else len(texts), len(texts) - 1
        ):
            name, position = self.tokens[k]
            depth += (name in ("(", "[", "{")) - (name in (")", "]", "}"))
            if name == "at":
                break
            if not depth and texts[k + 1] == "=" and texts[k - 1] in ("where", "and", ",", ";"):
                is_taken = (
                    self.vocabulary.parameters(name) or spelling_key(name) in self.definitions
                )
                if is_taken or not self.is_name(name):
                    self.refuse(
                        "'where' defines new names. Write 'if' for a condition, 'at' for values.",
                        position,
                    )
                self.definitions[spelling_key(name)] = k + 2

    def skip_definition(self) -> None:
        if self.at + 2 not in self.definitions.values():
            self.refuse(
                "after 'where' come definitions, such as D = 1 - p. For a condition write 'if'."
            )
        self.at += 2
        self.sum()

    def statements(self) -> tuple[Implication, ...]:
        """A semicolon or a new line ends a statement, and with it the reach of a condition."""
        parts = self.statement(is_first=True)
        while self.peek() == ";" and self.peek(1) not in ("at", "where"):
            while self.take(";", ",", "and"):
                pass
            parts += self.statement(is_first=False)
        return parts

    def statement(self, *, is_first: bool) -> tuple[Implication, ...]:
        if self.take("if", "when", "for"):
            premises = self.relations("and")
            if not (self.take(",") + self.take("then")):
                self.refuse("a comma or 'then' is missing after the condition.")
            self.take(";")
            return _implications(premises, self.relations("and", ","))
        first = self.relations("and", ",")
        self.take(",")
        if self.peek() == ";" and self.peek(1) in ("=>", "<=>", "iff"):
            if not is_first:
                self.refuse("it is not clear which statements this joins. Join them with 'and'.")
            self.at += 1
        link = self.link()
        if not link:
            return _implications((), first)
        second = self.relations("and", ",")
        forward, backward = _implications(first, second), _implications(second, first)
        return (
            forward if link == "=>" else forward + backward if link in ("<=>", "iff") else backward
        )

    def link(self) -> str:
        for words, link in ((("if", "and", "only", "if"), "iff"), (("only", "if"), "=>")):
            if all(self.peek(k) == word for k, word in enumerate(words)):
                self.at += len(words)
                return link
        return self.take("=>", "<=>", "iff", "if", "when", "for")

    def conditions(self) -> tuple[Relation, ...]:
        return self.relations("and")

    def relations(self, *separators: str) -> tuple[Relation, ...]:
        found = self.chain()
        while self.peek() in separators and self.peek(1) not in _LINKS:
            if self.peek(1) == ";" and ";" not in separators:
                self.at += 1
                break
            self.at += 1
            while self.take(*separators):
                pass
            found += self.chain()
        return found

    def chain(self) -> tuple[Relation, ...]:
        """a < b ≤ c as a < b and b ≤ c."""
        found, left = [], self.sum()
        while self.peek() in OPERATORS:
            position, operator = self.position, self.take(*OPERATORS)
            found.append(Relation(left, operator, left := self.sum(), position))
        if not found:
            if self.peek() not in ("", *_LINKS, "and", ";"):
                self.unexpected()
            self.refuse("a claim needs =, <, <=, >, >= or != between two sides.")
        return tuple(found)

    def settings(self) -> tuple[Relation, ...]:
        found = self.relations("and", ",", ";")
        for setting in found:
            if setting.left.kind != "parameter" or setting.operator != "=":
                self.refuse("after 'at' come values, such as f = 2, s = 0.5.", setting.position)
        return found


_LINKS = ("=>", "<=>", "iff", "if", "when", "for", "only", "at", "then", "where")

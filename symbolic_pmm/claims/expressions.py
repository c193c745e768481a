"""The grammar of one side of a claim. What could be read in two ways is refused."""

import re
from collections.abc import Sequence
from typing import NoReturn

from symbolic_pmm import limits
from symbolic_pmm.algebra.names import spelling_key
from symbolic_pmm.algebra.parsing import parse_number
from symbolic_pmm.claims.tokens import Token, pointed
from symbolic_pmm.claims.tree import KEYWORDS, Node, Relation
from symbolic_pmm.claims.vocabulary import ARRAYS, BY_SEASON, Vocabulary, regime_names
from symbolic_pmm.errors import TooLargeError

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NUMBER = re.compile(r"[0-9.]*[0-9]\.?(?:[eE][+-]?[0-9]+)?")
_ARGUMENTS = {
    **dict.fromkeys(("root", "dot"), (2, 2)),
    **dict.fromkeys(("max", "min", "gcd"), (1, 500)),
    **dict.fromkeys(("sensitivity", "elasticity"), (1, 2)),
    "diff": (2, 6),
}
_WITHOUT_BRACKETS = {"sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "acos", "det", "trace"}
_MOST_DERIVATIVES = 6


class ExpressionParser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, source: str, tokens: Sequence[Token], vocabulary: Vocabulary) -> None:
        self.source, self.vocabulary = source, vocabulary
        self.tokens = [*tokens, Token("", len(source))]
        self.at = self.depth = self.open_bars = 0
        self.definitions: dict[tuple[str, ...], int] = {}
        """For each name after "where", the place at which its formula starts."""
        self._expanded = 0

    def conditions(self) -> tuple[Relation, ...]:
        """The relations after "if" in a list of cases."""
        raise NotImplementedError

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)].text

    @property
    def position(self) -> int:
        return self.tokens[self.at].position

    def take(self, *texts: str) -> str:
        """The next token if it is one of `texts`, or else an empty string."""
        found = self.peek() if self.peek() in texts else ""
        self.at += bool(found)
        return found

    def refuse(self, problem: str, position: int | None = None) -> NoReturn:
        raise pointed(self.source, self.position if position is None else position, problem)

    def unexpected(self) -> NoReturn:
        found = self.peek()
        if not found:
            self.refuse("the claim ends too early.")
        if found in _CLOSING.values():
            self.refuse(f"something is missing before this {found}, or it closes nothing.")
        advice = " Put an operator before a number." if _NUMBER.fullmatch(found) else ""
        self.refuse(f"{found[:30]!r} is not expected here.{advice}")

    def close(self, opening: str, position: int) -> None:
        if not self.take(_CLOSING.get(opening, opening)):
            if self.peek() in ("", *_CLOSING.values(), "=", "<", ">", "<=", ">="):
                self.refuse(f"this {opening} is never closed.", position)
            self.unexpected()

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            self.refuse(f"this is nested more than {limits.NESTING} deep.")

    def sum(self) -> Node:
        start, signs = self.position, []
        terms: list[Node] = []
        while not terms or self.peek() in ("+", "-"):
            signs.append(self.sign())
            terms.append(self.product())
        return terms[0] if signs == ["+"] else Node("sum", tuple(terms), tuple(signs), start)

    def sign(self) -> str:
        minuses = 0
        while found := self.take("+", "-"):
            minuses += found == "-"
        return "+-"[minuses % 2]

    def signed(self) -> Node:
        start, sign, factor = self.position, self.sign(), self.factor()
        return factor if sign == "+" else Node("sum", (factor,), ("-",), start)

    def product(self) -> Node:
        start, operators, factors = self.position, ["*"], [self.factor()]
        while (operator := self.take("*", "/")) or self.starts_factor():
            if not operator and operators[-1] == "/":
                self.refuse(
                    "a/b c can mean a/(b*c) or (a/b)*c. Put the denominator in brackets, or write "
                    "the * sign."
                )
            operators.append(operator or "*")
            factors.append(self.signed())
        return (
            factors[0]
            if len(factors) == 1
            else Node("product", tuple(factors), tuple(operators), start)
        )

    def starts_factor(self) -> bool:
        found = self.peek()
        if found == "|":
            return not self.open_bars
        return found in (*_CLOSING, "∂", "∞") or (self.is_name(found) and found != "ᵀ")

    def is_name(self, text: str) -> bool:
        return text[:1].isalpha() and (
            text not in KEYWORDS or bool(self.vocabulary.parameters(text))
        )

    def factor(self) -> Node:
        depth = self.depth
        self.deeper()
        node = self.atom()
        while True:
            start = self.position
            if self.take("ᵀ", "'"):
                node = Node("call", (node,), "transpose", start)
            elif self.peek() == "^" and self.peek(1) == "T" and self.is_array(node):
                self.at += 2
                node = Node("call", (node,), "transpose", start)
            elif self.take("^"):
                node = Node("power", (node, self.signed()), None, node.position)
            elif self.peek() == "[" and self.is_array(node) and (places := self.places("]")):
                node = Node("index", (node, *places), None, start)
            elif self.peek() == "(" and self.is_seasonal(node) and (places := self.places(")")):
                node = in_season(node, places[0])
            else:
                self.depth = depth
                return node
            self.deeper()

    def is_array(self, node: Node) -> bool:
        if node.kind in ("index", "derivative"):
            return node.kind == "derivative" and self.is_array(node.parts[0])
        if node.kind == "quantity":
            return node.label in ARRAYS or self.vocabulary.letter(node.label) == node.label
        return node.kind == "list" or any(map(self.is_array, node.parts))

    def is_seasonal(self, node: Node) -> bool:
        array = node.parts[0] if node.kind == "index" else node
        if array.kind != "quantity" or not regime_names(self.vocabulary.model):
            return False
        return array.label in BY_SEASON or self.vocabulary.letter(array.label) == array.label

    def places(self, closing: str) -> list[Node]:
        """Numbers or names of stages between brackets, if that is all there is between them."""
        found, ahead = [], 1
        while (text := self.peek(ahead)).isdecimal() or text in self.vocabulary.labels:
            found.append(Node("word", (), text, self.tokens[self.at + ahead].position))
            if self.peek(ahead + 1) == closing:
                self.at += ahead + 2
                return found
            if self.peek(ahead + 1) != "," or closing == ")":
                break
            ahead += 2
        return []

    def atom(self) -> Node:
        text, start = self.tokens[self.at]
        if text == "∂" or (text == "d" and not self.vocabulary.parameters("d")):
            return self.derivative()
        if not (_NUMBER.fullmatch(text) or self.is_name(text) or text in (*_CLOSING, "|", "∞")):
            self.unexpected()
        self.at += 1
        if text in _CLOSING:
            return self.bracketed(text, start)
        if text == "|":
            self.open_bars += 1
            inner = self.sum()
            self.open_bars -= 1
            self.close("|", start)
            return Node("call", (inner,), "abs", start)
        if not _NUMBER.fullmatch(text):
            return self.name(text, start)
        try:
            parse_number(text)
        except (TooLargeError, ValueError):
            self.refuse(f"this is not a number of at most {limits.NUMBER_DIGITS:,} digits.", start)
        return Node("number", (), text, start)

    def bracketed(self, opening: str, start: int) -> Node:
        bars, self.open_bars = self.open_bars, 0
        items = [self.sum()]
        if opening == "{" and self.peek() in ("if", "for", "when", "otherwise"):
            node = self.cases(items[0], start)
        else:
            while self.take(","):
                items.append(self.sum())
            is_row = opening == "[" and (items[0].kind == "list" or self.peek(1) in (",", "]"))
            node = Node("list", tuple(items), None, start) if is_row or items[1:] else items[0]
        self.close(opening, start)
        self.open_bars = bars
        return node

    def cases(self, first: Node, start: int) -> Node:
        values, conditions = [first], []
        while True:
            if not (word := self.take("if", "for", "when", "otherwise")):
                self.refuse("each case needs a condition after 'if', or 'otherwise'.")
            conditions.append(() if word == "otherwise" else self.conditions())
            if not self.take(";"):
                return Node("cases", tuple(values), tuple(conditions), start)
            values.append(self.sum())

    def name(self, text: str, start: int) -> Node:
        vocabulary = self.vocabulary
        if spelling_key(text) in self.definitions:
            return self.defined(text, start)
        parameters, function = vocabulary.parameters(text), vocabulary.function(text)
        if len(parameters) > 1:
            self.refuse(
                f"{text} may mean {' or '.join(parameters)}. Spell it as the model does.", start
            )
        if parameters:
            return Node("parameter", (), parameters[0], start)
        has_argument = self.peek() in _CLOSING or function in _WITHOUT_BRACKETS
        is_matrix = function in vocabulary.quantities and self.names_place()
        if function and has_argument and not is_matrix:
            return self.call(function, start)
        if function == "characteristic_polynomial" and vocabulary.model.kind in (
            "constant",
            "periodic",
        ):
            return Node("call", (Node("given", (), vocabulary.variable, start),), function, start)
        if quantity := function if function in vocabulary.quantities else vocabulary.quantity(text):
            return Node("quantity", (), quantity, start)
        if (given := vocabulary.given(text)) is not None:
            return Node("given", (), given, start)
        if entry := vocabulary.entry(text):
            places = (Node("word", (), place, start) for place in entry[1])
            return Node("index", (Node("quantity", (), entry[0], start), *places), None, start)
        if text == "or":
            self.refuse("write 'a or b' as a condition: b if the opposite of a.", start)
        if function:
            self.refuse(f"{text} needs something in brackets after it.", start)
        self.refuse(
            f"the model has no parameter {text[:40]}, and no quantity of that name. "
            + vocabulary.advice(text[:40]),
            start,
        )

    def defined(self, name: str, start: int) -> Node:
        """The formula of an abbreviation, read anew for each use."""
        key, back, bars = spelling_key(name), self.at, self.open_bars
        self.at = first = self.definitions[key]
        if first < 0:
            self.refuse(f"{name} is defined by itself.", start)
        self.definitions[key], self.open_bars = -1, 0
        node = self.sum()
        self._expanded += self.at - first
        if self._expanded > 5 * limits.EXPRESSION_LENGTH:
            self.refuse("the abbreviations are too long when written out.", start)
        self.definitions[key], self.at, self.open_bars = first, back, bars
        return node

    def names_place(self) -> bool:
        """Whether the brackets ahead pick an entry or a season, and hold no argument."""
        inside = self.peek(1)
        is_label = inside in self.vocabulary.labels and not self.vocabulary.parameters(inside)
        return self.peek() == "[" or inside.isdecimal() or is_label

    def call(self, function: str, start: int) -> Node:
        if function == "generation_time":
            kind = f"generation_time_{self.peek(1).strip('_')}"
            if self.peek(2) != ")" or kind not in self.vocabulary.quantities:
                self.refuse("write generation_time(r0), (parent_age) or (cohort).", start)
            self.at += 3
            return Node("quantity", (), kind, start)
        position = self.position
        if opening := self.take(*_CLOSING):
            self.at -= 1
            if opening != "(" or function not in _ARGUMENTS:
                inner = self.atom()
                if (
                    function == "log"
                    and self.source[position] == self.source[self.position :][:1] == "("
                ):
                    self.refuse("log(a)(b) can mean log(a*b) or b*log(a). Write the * sign.")
                is_spread = inner.kind == "list" and function in _ARGUMENTS
                return self.applied(function, inner.parts if is_spread else [inner], start)
            self.at += 1
            bars, self.open_bars = self.open_bars, 0
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            self.close(opening, position)
            self.open_bars = bars
            return self.applied(function, arguments, start)
        argument = self.factor()
        if self.starts_factor() and not self.vocabulary.function(self.peek()):
            self.refuse(f"it is not clear where the argument of {function} ends. Use brackets.")
        return self.applied(function, [argument], start)

    def applied(self, function: str, arguments: Sequence[Node], start: int) -> Node:
        if function in ("max", "min") and len(arguments) == 1 and arguments[0].kind == "list":
            arguments = arguments[0].parts
        least, most = _ARGUMENTS.get(function, (1, 1))
        if not least <= len(arguments) <= most:
            self.refuse(
                f"{function} takes {least if least == most else f'{least} to {most}'} arguments.",
                start,
            )
        if function not in ("diff", "sensitivity", "elasticity"):
            return Node("call", tuple(arguments), function, start)
        if len(arguments) == 1:
            arguments = [Node("quantity", (), "growth_rate", start), *arguments]
            if "growth_rate" not in self.vocabulary.quantities:
                self.refuse(f"write {function}(quantity, parameter).", start)
        variables: list[tuple[Node, bool]] = []
        for argument in arguments[1:]:
            if argument.kind == "number" and variables:
                variables += variables[-1:] * (self.order(argument) - 1)
            else:
                variables.append((argument, function == "elasticity"))
        return self.derived(arguments[0], function == "elasticity", variables, start)

    def order(self, node: Node) -> int:
        if node.kind != "number" or node.label not in map(str, range(1, _MOST_DERIVATIVES + 1)):
            self.refuse(
                f"the order of a derivative is from 1 to {_MOST_DERIVATIVES}.", node.position
            )
        return int(node.label)

    def derived(
        self, node: Node, is_relative: bool, variables: Sequence[tuple[Node, bool]], start: int
    ) -> Node:
        if len(variables) > _MOST_DERIVATIVES:
            self.refuse(f"the order of a derivative is from 1 to {_MOST_DERIVATIVES}.", start)
        for variable, under_log in variables:
            if variable.kind != "parameter" and not is_entry(variable):
                self.refuse("a derivative is taken in a parameter or an entry.", variable.position)
            node = Node("derivative", (node, variable), (is_relative, under_log), start)
            is_relative = False
        return node

    def derivative(self) -> Node:
        """∂x/∂a, ∂²x/(∂a ∂b), ∂log x/∂log a, or ∂/∂a before x."""
        mark, start = self.tokens[self.at]
        self.at += 1
        order = self.order(self.atom()) if self.take("^") else 1
        subject = None if self.peek() == "/" else self.factor()
        if not self.take("/"):
            advice = "the model has no parameter d. " * (mark == "d")
            self.refuse(f"{advice}Write a derivative as ∂x/∂a, or as diff(x, a).", start)
        position, opening = self.position, self.take("(")
        variables: list[tuple[Node, bool]] = []
        while len(variables) < order and self.take(mark):
            under_log = bool(self.take("log", "ln"))
            variable = self.factor()
            is_repeated = variable.kind == "power"
            times = self.order(variable.parts[1]) if is_repeated else 1
            variables += [(variable.parts[0] if is_repeated else variable, under_log)] * times
        if len(variables) != order:
            self.refuse(
                f"this derivative needs {mark} and a parameter below, {order} in all.", start
            )
        if opening:
            self.close(opening, position)
        if subject is None:
            subject = self.factor()
            if self.starts_factor() or self.peek() in ("*", "/"):
                self.refuse("it is not clear how far the derivative reaches. Use brackets.")
        is_relative = subject.kind == "call" and subject.label == "log"
        return self.derived(
            subject.parts[0] if is_relative else subject, is_relative, variables, start
        )


def in_season(node: Node, season: Node) -> Node:
    if node.kind == "index":  # w_1(0) is w(0)[1].
        return Node(
            "index", (in_season(node.parts[0], season), *node.parts[1:]), None, node.position
        )
    return Node("season", (node, season), None, node.position)


def is_entry(node: Node) -> bool:
    """Whether `node` is an entry of A, F or T."""
    if node.kind != "index" or len(node.parts) != 3:
        return False
    array = node.parts[0].parts[0] if node.parts[0].kind == "season" else node.parts[0]
    return array.label in ("projection_matrix", "birth_matrix", "transition_matrix")

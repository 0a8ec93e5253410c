"""Writing a term out as a formula, with names or with numbers."""

from collections.abc import Callable, Container
from decimal import Decimal
from functools import cache

from gridsettle.explain.terms import FactField, Operation, Rounding, Stepped, Term
from gridsettle.model.amounts import Missing, plain

_LONGEST_SUM = 8
_PLACES_SHOWN = 10
_PRECEDENCE = {"+": 1, "−": 1, "×": 2, "÷": 2, "div": 2, "mod": 2, "neg": 3, "^": 4, "abs": 5}
_ATOM = 5


def abridged(number: str) -> str:
    """A number with thousands marks. A long fraction is cut, never rounded, and ends in …"""
    whole, point, fraction = number.partition(".")
    places = _PLACES_SHOWN + (
        len(fraction) - len(fraction.lstrip("0")) if whole.strip("-") == "0" else 0
    )
    cut = f"{fraction[:places]}…" if len(fraction) > places else fraction
    return f"{Decimal(whole):,f}{point}{cut}"


def text_of(term: Term) -> str | None:
    """A term's exact value. A rounded one keeps its places, as money is written."""
    if isinstance(term.value, Missing):
        return None
    while isinstance(term, Stepped):
        term = term.of
    assert isinstance(term.value, Decimal)
    places = len(format(term.value, "f").partition(".")[2]) if isinstance(term, Rounding) else None
    return plain(term.value, places)


def number_of(term: Term) -> str:
    if isinstance(term, FactField) and term.private:
        return "private"
    text = text_of(term)
    return "missing" if text is None else abridged(text)


class Formulas:
    """Writes operations down to their atoms: inputs, steps, long sums, and the terms in `named`."""

    def __init__(self, named: Container[Term]) -> None:
        self._named = named
        self.is_list = cache(self._is_list)

    def addends(self, term: Term) -> list[tuple[str, Term]]:
        """The signs and terms of a chain of additions and subtractions, less any bare zeros."""
        found, top = [], term
        while _adds(term) and (term is top or term not in self._named):
            assert isinstance(term, Operation)
            found.append((term.symbol, term.operands[1]))
            term = term.operands[0]
        found.append(("+", term))
        return [each for each in reversed(found) if not _is_bare_zero(each[1])]

    def _is_list(self, term: Term) -> bool:
        """Whether a sum reads better a line a term: it is long, or a `sum` of whole formulas."""
        if not _adds(term):
            return False
        addends, first = self.addends(term), term
        while isinstance(first, Operation) and _adds(first):
            first = first.operands[0]
        of_formulas = _is_bare_zero(first) and any(self._spelled(each) for _, each in addends)
        return len(addends) > _LONGEST_SUM or (len(addends) > 1 and of_formulas)

    def write(self, term: Term, format_values: Callable[[Term], str], *, inside: str = "") -> str:
        """The formula, with each atom as `spell` gives it; as an operand of `inside`, if any."""
        text, precedence = self._write(term, format_values, top=not inside)
        return f"({text})" if inside and precedence < _PRECEDENCE[inside] else text

    def atoms(self, term: Term, *, top: bool = True) -> list[Term]:
        """What the formula names, in order, each once."""
        found: dict[Term, str] = {}
        self._write(term, lambda atom: found.setdefault(atom, ""), top=top)
        return [atom for atom in found if type(atom) is not Term]

    def _spelled(self, term: Term) -> bool:
        return isinstance(term, Operation) and term not in self._named

    def _write(
        self, term: Term, format_values: Callable[[Term], str], *, top: bool = False
    ) -> tuple[str, int]:
        if (
            not (top or self._spelled(term))
            or not isinstance(term, Operation)
            or self.is_list(term)
        ):
            text = format_values(term)
            return text, 0 if text.startswith("-") and not top else _ATOM
        if term.symbol not in _PRECEDENCE:
            arguments = (self._write(each, format_values)[0] for each in term.operands)
            return f"{term.symbol}({', '.join(arguments)})", _ATOM
        precedence = _PRECEDENCE[term.symbol]

        def operand(inner: Term, needs: int) -> str:
            text, binds = self._write(inner, format_values)
            return text if binds >= needs else f"({text})"

        if _adds(term):
            match self.addends(term):
                case []:
                    return "0", _ATOM
                case [("+", only)]:
                    return self._write(only, format_values)
                case addends:
                    signed = (f"{s} {operand(each, 1 + (s == '−'))}" for s, each in addends)
                    return " ".join(signed).removeprefix("+ "), precedence
        if term.symbol == "abs":
            return f"|{operand(term.operands[0], 0)}|", precedence
        if term.symbol == "neg":
            return f"−{operand(term.operands[0], _ATOM)}", precedence
        left, right = term.operands
        if term.symbol == "^":
            return f"{operand(left, _ATOM)} ^ {operand(right, _ATOM)}", precedence
        regrouping_is_safe = term.symbol == "×" and _only_multiplies(right)
        texts = operand(left, precedence), operand(right, precedence + (not regrouping_is_safe))
        return f" {term.symbol} ".join(texts), precedence


def _adds(term: Term) -> bool:
    return isinstance(term, Operation) and term.symbol in ("+", "−")


def _only_multiplies(term: Term) -> bool:
    if not isinstance(term, Operation):
        return True
    return term.symbol == "×" and all(map(_only_multiplies, term.operands))


def _is_bare_zero(term: Term) -> bool:
    return type(term) is Term and not term.value

"""Numbers with either decimal mark, and the evidence for which one a file uses."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Context, Decimal

from gridsettle.files.formats.cells import BadCell, Cell, is_absent
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import DecimalMark, ReadOptions
from gridsettle.files.tables.evidence import Evidence
from gridsettle.files.tables.saved import belied, relied_on
from gridsettle.model.fields import MAX_DIGITS, parse_number, shown
from gridsettle.model.messages import cause_of, message

_EXACT = Context(prec=2 * MAX_DIGITS + 2)
_ENOUGH = 1000
"""More cells that say the same would not change the decision."""

_AS_EXCEL_SHOWS = Context(prec=15)
_NOISE = re.compile(r"\.[0-9]*(0{6}|9{6})[0-9]{1,2}$")
_TWO_COMMAS = re.compile(",[0-9]*,")
_CURRENCY = re.compile(r"^(?:€|\$|S/\.?) *| *€$")


def _form(mark: str, group: str) -> Callable[[str], re.Match[str] | None]:
    whole = rf"[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+|[0-9]+|(?=[{mark}][0-9])"
    return re.compile(rf"([+-]?)({whole})(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]+)?").fullmatch


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_MARK_NAMES = {
    "point": message("decimal-point", "decimal point"),
    "comma": message("decimal-comma", "decimal comma"),
}


def _bare(text: str) -> str:
    """Without the dress of a cell format: currency sign, typographic minus, brackets for a loss."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").strip()
    if text[:1] == "(" and text[-1:] == ")":
        text = f"-{text[1:-1].strip()}"
    if text[-1:] == "-" and text[:1].isdigit():  # as accounting systems write it
        text = f"-{text[:-1].rstrip()}"
    if text[:1] == "-":
        return "-" + _CURRENCY.sub("", text[1:].lstrip())
    return _CURRENCY.sub("", text)


def _may_hold_noise(text: str) -> bool:
    return "000000" in text or "999999" in text


def _without_noise(number: str) -> str:
    """31560.190000000002 is how a program prints the float next to 31560.19, and means that.

    The float only tests the spelling. A number that no float prints as keeps every digit.
    """
    if not _NOISE.search(number) or len(number.replace(".", "").lstrip("-0")) not in (16, 17):
        return number
    if number not in (repr(float(number)), f"{float(number):.17g}"):
        return number
    return f"{Decimal(number).normalize(_AS_EXCEL_SHOWS):f}"


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or _bare(cell).lstrip("+-.,")[:1].isdigit()


class NumberColumn:
    """Turns a column's cells into the text that an event would hold."""

    def __init__(
        self, mark: DecimalMark, factor: Decimal | None = None, percent: Decimal | None = None
    ) -> None:
        """`percent` is what 1% stands for in this field, if that is known."""
        self._mark = mark
        self._factor = factor
        self._percent = percent
        self._ordinary = b"0123456789\n-" + (b"." if mark == "point" else b",")

    def __call__(self, cells: Sequence[Cell]) -> Sequence[str | BadCell]:
        try:
            text = "\n".join(cells)  # type: ignore[arg-type]
            unusual = text.encode().translate(None, self._ordinary) or "-\n" in f"{text}\n"
        except (TypeError, UnicodeError):
            text, unusual = "", b"not text"
        if unusual or self._factor is not None or _may_hold_noise(text):
            return list(map(self.read, cells))
        if self._mark == "point":
            return cells  # type: ignore[return-value]
        swapped = text.replace(",", ".").split("\n")
        simple = len(swapped) == len(cells) and not _TWO_COMMAS.search(text)
        return swapped if simple else list(map(self.read, cells))

    def read(self, cell: Cell) -> str | BadCell:
        if is_absent(cell):
            return ""
        text, factor = _bare(str(cell)), self._factor
        if text.endswith("%"):
            if self._percent is None:
                return BadCell(
                    message(
                        "percentage",
                        "{value} is a percentage: write the figure in the field's unit",
                        value=shown(cell),
                    )
                )
            text, factor = text[:-1].rstrip(), self._percent
        if isinstance(cell, str):
            if found := _FORMS[self._mark](text):
                sign, whole, fraction, exponent = found.groups("")
                digits = whole if whole.isdigit() else re.sub("[^0-9]", "", whole) or "0"
                text = _without_noise(f"{sign}{digits}{fraction and '.'}{fraction}{exponent}")
            elif any(form(text) for form in _FORMS.values()):
                return BadCell(
                    message(
                        "wrong-decimal-mark",
                        "{value} is not a number with the file's {mark}; --decimal sets the mark",
                        value=shown(cell),
                        mark=_MARK_NAMES[self._mark],
                    )
                )
            else:
                return cell  # the field's own check says what is wrong with it
        if factor is None:
            return text
        try:
            return f"{_EXACT.multiply(parse_number(text), factor).normalize(_EXACT):f}"
        except ValueError as error:
            return BadCell(cause_of(error))


class DecimalEvidence:
    """What a table's number cells show. `1.151` and `23,669` show nothing by themselves."""

    def __init__(self, *, comma_separated: bool) -> None:
        self._comma_separated = comma_separated
        self._evidence = Evidence()

    def add(self, cells: Sequence[Cell], lines: Sequence[int]) -> None:
        counts = self._evidence.counts
        try:
            text = "".join(cells)  # type: ignore[arg-type]
        except TypeError:
            text = "".join(cell for cell in cells if isinstance(cell, str))
        points = counts["point"] + (counts["."] if self._comma_separated else 0)
        if ("." not in text or points >= _ENOUGH) and (
            "," not in text or counts["comma"] >= _ENOUGH
        ):
            return
        for cell, line in zip(cells, lines, strict=True):
            if isinstance(cell, str) and ("." in cell or "," in cell):
                number = _bare(cell).removesuffix("%").rstrip()
                fits = [mark for mark, form in _FORMS.items() if form(number)]
                if len(fits) == 1:
                    self._evidence.add(fits[0], line, cell)
                elif fits:
                    self._evidence.add("." if "." in number else ",", line, cell)

    @property
    def has_marks(self) -> bool:
        return bool(self._evidence.counts)

    def check_saved(self, options: ReadOptions, remark: Callable[[int, str], object]) -> None:
        """Raises `FileError` unless a saved mark is the file's own, or the file shows none."""
        evidence, counts = self._evidence, self._evidence.counts
        is_clean = self._comma_separated and not counts[","]
        if counts["point"] or counts["comma"] or (counts["."] and is_clean):
            if self.decide(remark) != options.decimal:
                raise belied(options, "decimal")
        elif self.has_marks:
            line, text = evidence.first(".", ",")
            remark(line, relied_on(options, "decimal", text))

    def decide(self, remark: Callable[[int, str], object]) -> DecimalMark:
        """The file's decimal mark. Raises `FileError` if some cell depends on a guess."""
        evidence, counts = self._evidence, self._evidence.counts
        if not counts:
            return "point"
        winner = evidence.winner("point", "comma", doubts=counts["."] + counts[","])
        if self._comma_separated:
            # Here 3.998 is how an event is written, so it takes more than a slip to make it 3998.
            if not counts[","] and counts["point"] >= counts["comma"]:
                winner = "point"
            elif winner == "comma" and counts["."] >= counts["comma"] + counts[","]:
                winner = None
        if winner is None:
            raise self._undecided()
        if counts[group := "," if winner == "point" else "."]:
            line, text = evidence.first(group)
            remark(
                line,
                message(
                    "read-as-thousands",
                    "{value} is read as {number}, because {example} shows a {mark}",
                    value=shown(text),
                    number=_bare(text).replace(group, ""),
                    example=evidence.example(winner),
                    mark=_MARK_NAMES[winner],
                ),
            )
        return "point" if winner == "point" else "comma"

    def _undecided(self) -> FileError:
        evidence, counts = self._evidence, self._evidence.counts
        if counts["comma"] and (counts["point"] or counts["."]):
            return FileError(
                message(
                    "mixed-decimal-marks",
                    "the numbers mix decimal marks, as {one} and {other} do: correct them, or "
                    "give --decimal point or --decimal comma",
                    one=evidence.example("point", "."),
                    other=evidence.example("comma"),
                )
            )
        line, text = evidence.first(".", ",")
        whole, fraction = re.split("[.,]", _bare(text))
        return FileError(
            message(
                "ambiguous-number",
                "{value} could be {whole}.{fraction} or {whole}{fraction}, and no other "
                "number in the file shows its decimal mark: give --decimal point or "
                "--decimal comma",
                value=shown(text),
                whole=whole,
                fraction=fraction,
            ),
            line,
        )

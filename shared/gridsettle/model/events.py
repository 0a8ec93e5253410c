"""Events: turning a flat object from a stream, a file or a caller into a checked fact."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import msgspec

from gridsettle.errors import EventError
from gridsettle.model.facts import Fact, FactTable
from gridsettle.model.fields import Field, Parser, Text, field_of, in_field, shown
from gridsettle.model.messages import cause_of, code_of, message
from gridsettle.model.origins import Origin
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.model.units import unit_in_name

MAX_EVENT_BYTES = 64 * 1024
KEPT = "(kept as it stands)"
"""In the place of a value that a file may not or cannot show: the writer puts back the fact's."""

_NO_TYPE = in_field("type", message("no-type", "required, but absent; it is written REGIME.FACT"))

# A JSON number with a fraction is kept as its text, so that it never passes through a float.
_decode = msgspec.json.Decoder(float_hook=str).decode
_encode = msgspec.json.Encoder(enc_hook=str).encode


class Event(msgspec.Struct, gc=False):
    """A checked event, and where its fact is filed."""

    table: FactTable
    book: str
    row: str
    values: dict[str, Any]
    fact: Fact | None
    """None for a retraction, and for a partial event."""
    version: int
    source: str | None
    origin: Origin | None = None
    """None unless it was read from a file. It has no part in comparing events."""
    partial: bool = False
    """Whether `values` are only some of a fact's fields, to be merged into it."""
    keeps: bool = False
    """Whether any value is `KEPT`. Its fact is then not checked yet, and must not be filed."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Event):
            return NotImplemented
        names = (name for name in self.__struct_fields__ if name != "origin")
        return all(getattr(self, name) == getattr(other, name) for name in names)

    def __ne__(self, other: object) -> bool:
        return not self == other

    @property
    def regime(self) -> str:
        return self.table.regime

    def to_json(self) -> bytes:
        """The event as it goes on the stream."""
        fields = {"type": self.table.event_type, **self.values}
        if self.version:
            fields["version"] = self.version
        if self.fact is None and not self.partial:
            fields["retract"] = True
        if self.source is not None:
            fields["source"] = self.source
        return _encode(fields)


def check_size(size: int) -> None:
    if size > MAX_EVENT_BYTES:
        raise EventError(
            message("event-too-large", "event: {size} bytes is over the limit of 64 KiB", size=size)
        )


def decode_json(data: bytes) -> dict[str, Any]:
    """One JSON object, with every digit of its numbers."""
    check_size(len(data))
    try:
        fields = _decode(data)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        cause = str(error).removeprefix("JSON is malformed: ")
        raise EventError(message("bad-json", "bad JSON: {detail}", detail=cause)) from None
    if type(fields) is not dict:
        raise EventError(
            message("not-an-object", 'bad JSON: an event is one object, such as {{"type": ...}}')
        )
    return fields


def suggestion(name: object, known: Iterable[str], otherwise: str = "") -> str:
    """The end of a message about an unknown name: the nearest known one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(str(name)[:200], names, n=1, cutoff=0.8)
    if nearest:
        return message("did-you-mean", "did you mean {name}?", name=nearest[0])
    return otherwise or message("use-one-of", "use one of {names}", names=names)


def _advice(name: object, table: FactTable, known: Iterable[str]) -> str:
    """For an unknown field. Renaming `energy_kwh` to `energy_mwh` would be no remedy."""
    names = [each for each in known if each != "type"]
    if stated := unit_in_name(str(name).lower()):
        for nearest in get_close_matches(str(name).lower()[:200], table.fields, n=1, cutoff=0.8):
            if (unit := table.fields[nearest].unit) and unit != stated:
                return message(
                    "convert-to-field",
                    "convert the figure to {unit} and send it as {name}",
                    unit=unit.symbol,
                    name=nearest,
                )
    return suggestion(name, names)


def regime_of(fields: Mapping[str, Any], installed: Collection[str]) -> str:
    """The regime that an event's type names. Raises `EventError` unless it is one of these."""
    if not isinstance(fields, Mapping):
        raise EventError(
            message("not-a-mapping", "event: must be a mapping of field names to values")
        )
    if not (event_type := fields.get("type")):
        raise EventError(_NO_TYPE)
    regime = str(event_type).rpartition(".")[0]
    if regime not in installed:
        cause = message(
            "unknown-type",
            "{value} is not REGIME.FACT for an installed regime; {advice}",
            value=shown(event_type),
            advice=suggestion(regime, sorted(installed)),
        )
        raise EventError(in_field("type", cause))
    return regime


def common_fields(rulebook: Rulebook) -> dict[str, Field]:
    """The fields that any event may carry beside `type`."""
    annotations = {"version": int, "retract": bool, "source": Text}
    return {
        name: field_of(name, annotation, False, rulebook.regime.zone)
        for name, annotation in annotations.items()
    }


def keepable(table: FactTable) -> list[str]:
    """The fields that, like `source`, may be `KEPT`."""
    return [
        name
        for name, field in table.fields.items()
        if (name in table.fact.private or field.kind in ("name", "text"))
        and name not in table.fact.key
        and table.fact is not Close
    ]


def _or_kept(parse: Parser) -> Parser:
    return lambda value: KEPT if value == KEPT else parse(value)


class EventParser:
    """Checks the events of one regime."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        common = common_fields(rulebook)
        self._types: dict[str, tuple[FactTable, dict[str, Parser], bool]] = {
            table.event_type: (
                table,
                {name: each.parse for name, each in (table.fields | common).items()}
                | {name: _or_kept(table.fields[name].parse) for name in keepable(table)}
                | {"type": str},
                bool(keepable(table)),
            )
            for table in rulebook.facts.values()
        }

    def parse(
        self, fields: Mapping[str, Any], origin: Origin | None = None, partial: bool = False
    ) -> Event:
        """Raises `EventError`, naming the field and the cause. Null and "" are absent fields.

        With `partial` only the key is required. A retraction or a closing is whole all the same.
        """
        try:
            table, parsers, may_keep = self._types[fields["type"]]
        except (KeyError, TypeError):
            raise EventError(self._bad_type(fields.get("type"))) from None

        values: dict[str, Any] = {}
        for name, value in fields.items():
            try:
                parse = parsers[name]
            except KeyError:
                raise EventError(
                    in_field(
                        shown(name),
                        message(
                            "unknown-field",
                            "{type} has no such field; {advice}",
                            type=table.event_type,
                            advice=_advice(name, table, parsers),
                        ),
                    )
                ) from None
            if value is None or value == "":
                continue
            try:
                values[name] = parse(value)
            except ValueError as error:
                raise EventError(in_field(name, cause_of(error))) from None
            except TypeError:
                raise EventError(
                    in_field(
                        name, message("not-one-value", "must be one value, not a list or an object")
                    )
                ) from None

        del values["type"]
        version, source = values.pop("version", 0), values.pop("source", None)
        keeps = source == KEPT or (may_keep and KEPT in values.values())
        if table.normalises:
            table.fact.normalise(values)
        if values.pop("retract", False):
            if table.fact is Close:
                raise EventError(
                    in_field(
                        "retract",
                        message(
                            "closing-retracted", "a statement never changes; close the period again"
                        ),
                    )
                )
            fact, partial = None, False
            self._require(table, table.fact.key, values)
        elif partial and table.fact is not Close:
            fact = None
            self._require(table, table.fact.key, values)
        else:
            try:
                fact, partial = table.fact(**values), False
            except TypeError:
                self._require(table, table.fields, values)
                raise
            if table.checks and not keeps:
                self._check(fact)
        if table.fact is ParameterFact:
            self._check_parameter(values)
        book, row = table.book_of(values), table.row_of(values)
        return Event(table, book, row, values, fact, version, source, origin, partial, keeps)

    @staticmethod
    def _check(fact: Fact) -> None:
        try:
            fact.check()
        except Exception as error:  # even a check with a bug costs only its own event
            cause = cause_of(error)
            if not code_of(cause):
                cause = message("check-failed", "{cause}", cause=cause)
            raise EventError(cause) from None

    @staticmethod
    def _require(table: FactTable, names: Iterable[str], values: Mapping[str, Any]) -> None:
        absent = [name for name in names if table.fields[name].required and name not in values]
        if absent:
            raise EventError(
                message(
                    "required",
                    "{fields}: required by {type}, but absent",
                    fields=absent,
                    type=table.event_type,
                )
            )

    def _check_parameter(self, values: Mapping[str, Any]) -> None:
        name, catalogue = values["name"], self._rulebook.catalogue
        definition = catalogue.find(name)
        if definition is None:
            listing = message(
                "see-parameters",
                "`gridsettle parameters --regime {regime}` lists them",
                regime=self._rulebook.name,
            )
            advice = suggestion(name, catalogue.definitions, listing)
            raise EventError(
                in_field(
                    "name",
                    message(
                        "unknown-parameter",
                        "{value} is not a parameter of {regime}; {advice}",
                        value=shown(name),
                        regime=self._rulebook.name,
                        advice=advice,
                    ),
                )
            )
        if "value" not in values:
            return
        try:
            definition.check_subject(values.get("subject"))
        except ValueError as error:
            raise EventError(in_field("subject", cause_of(error))) from None
        try:
            definition.check(values["value"])
        except ValueError as error:
            raise EventError(
                in_field(
                    "value",
                    message(
                        "for-parameter", "for {name}, {cause}", name=name, cause=cause_of(error)
                    ),
                )
            ) from None

    def _bad_type(self, given: object) -> str:
        if given in (None, ""):
            return _NO_TYPE
        advice = suggestion(given, self._types)
        return in_field(
            "type",
            message(
                "unknown-fact",
                "{value} is not a fact of {regime}; {advice}",
                value=shown(given),
                regime=self._rulebook.name,
                advice=advice,
            ),
        )

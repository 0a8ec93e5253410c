"""Holding a saved mapping against a later file, which may be written otherwise."""

import codecs
from typing import TYPE_CHECKING

from gridsettle.files.formats.sources import MAX_GZIP_BYTES, FileError, Source
from gridsettle.files.options import ReadOptions
from gridsettle.model.fields import shown
from gridsettle.model.messages import Message, message
from gridsettle.model.units import Unit

if TYPE_CHECKING:
    from gridsettle.files.tables.measures import Measure
    from gridsettle.files.tables.plans import Plan


def belied(options: ReadOptions, name: str, line: int | None = None) -> FileError:
    return FileError(
        message(
            "mapping-belied",
            "the mapping was saved with {option} {value}, and this file seems to be written "
            "otherwise: read it without the mapping, or give {option} for it",
            option=f"--{name.replace('_', '-')}",
            value=getattr(options, name),
        ),
        line,
    )


def relied_on(options: ReadOptions, name: str, cell: str) -> Message:
    return message(
        "mapping-relied-on",
        "{cell} can be read in two ways, and is read with the mapping's {option} {value}",
        cell=shown(cell),
        option=f"--{name.replace('_', '-')}",
        value=getattr(options, name),
    )


def check_encoding(source: Source, options: ReadOptions) -> None:
    """Text in another encoding is hardly ever valid UTF-8, unless it is plain ASCII."""
    if "encoding" not in options.checked or not options.encoding:
        return
    if codecs.lookup(options.encoding).name.startswith("utf-8"):
        return
    decoder, is_ascii = codecs.getincrementaldecoder("utf-8")(), True
    with source.open() as stream:
        for _ in range(source.limit(MAX_GZIP_BYTES) // 2**20 + 1):
            if not (some := stream.read(2**20)):
                break
            try:
                is_ascii &= decoder.decode(some).isascii()
            except UnicodeError:
                return
    if not is_ascii:
        raise belied(options, "encoding")


def check_dates(options: ReadOptions, sha256: str) -> None:
    """Next month's file must not be given the date that was saved with this month's."""
    for name, files in options.set_for.items():
        if name in options.set and sha256 not in files:
            raise FileError(
                message(
                    "date-saved-for-another-file",
                    "the mapping's {field}, {value}, was saved for another file: give --set "
                    "{field}=VALUE with this one's",
                    field=name,
                    value=options.set[name],
                )
            )


def check_scale(plan: "Plan", measure: "Measure", stated: set[Unit], options: ReadOptions) -> None:
    """A saved factor overrules only the units that its own file stated."""
    for name, symbols in options.scale_for.items():
        if plan.row_type.resolve(name) != measure.field:
            continue
        plan.remarks.append(
            message(
                "scaled-by-mapping",
                "{column} is multiplied by the mapping's {factor}",
                column=measure.title,
                factor=plan.scales[measure.field],
            )
        )
        for unit in sorted(stated):
            agrees = unit.factor_to(measure.unit, None) == plan.scales[measure.field]
            if unit.symbol not in symbols and not agrees:
                raise FileError(
                    message(
                        "scale-saved-for-another-unit",
                        "{column} is now in {unit}, and the mapping's scale was saved for a file "
                        "that was not: take it out of the mapping, or give --scale {field}=FACTOR",
                        column=measure.title,
                        unit=shown(unit.symbol),
                        field=name,
                    )
                )

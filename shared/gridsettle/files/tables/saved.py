"""Holding a saved mapping against a later file, which may be written otherwise."""

import codecs

from gridsettle.files.formats.sources import MAX_GZIP_BYTES, FileError, Source
from gridsettle.files.options import ReadOptions
from gridsettle.model.fields import shown
from gridsettle.model.messages import Message, message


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

"""From bytes to lines: which encoding a file has, and lines of a bounded length."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridsettle.files.formats.cells import UNDECODED
from gridsettle.files.formats.sources import (
    MAX_GZIP_BYTES,
    FileError,
    Notify,
    Source,
    over_the_limit,
    size_text,
)
from gridsettle.model.causes import in_place
from gridsettle.model.messages import Message, message

MAX_LINE_CHARACTERS = 2**20
TOO_LONG = "\ud800\n"
"""Stands in for a line over the limit. No file decodes to it."""
TOO_LONG_REASON = message(
    "line-too-long", "the line is over the limit of {limit}", limit=size_text(MAX_LINE_CHARACTERS)
)

_CHUNK_BYTES = 2**18
_HOPELESS_LINE_BYTES = 64 * 2**20
_BLOCK_CHARACTERS = 2**15
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_ENCODINGS = ["mac_roman", "cp850", "cp1251", "gbk", "cp932", "cp949"]
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Another code page read as Windows-1252 gives runs of accents, or signs in the middle of words.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}"
    rb"|[a-z][\x80-\x91\x93-\x9f\xa1-\xa9\xab-\xb1\xb5\xb6\xb8\xbb-\xbf][a-z]"
)


@dataclass(frozen=True)
class Text:
    source: Source
    encoding: str

    def open(self) -> io.TextIOWrapper:
        # A byte that does not decode stays in its cell, so that only its own row is refused.
        return io.TextIOWrapper(self.source.open(), self.encoding, "surrogateescape", newline="")

    def head(self) -> str:
        with self.open() as stream:
            return stream.read(2**16)

    def blocks(self) -> Iterator[str]:
        """Whole lines, a few hundred at a time."""
        with self.open() as stream:
            while text := stream.read(_BLOCK_CHARACTERS):
                rest = stream.readline(MAX_LINE_CHARACTERS + 1)
                start = max(text.rfind("\n"), text.rfind("\r")) + 1
                if len(text) - start + len(rest.rstrip("\r\n")) <= MAX_LINE_CHARACTERS:
                    yield text + rest
                    continue
                while rest and rest[-1] not in "\r\n":
                    rest = stream.readline(MAX_LINE_CHARACTERS)
                if start:
                    yield text[:start]
                yield TOO_LONG


def lines_of(block: str) -> list[str]:
    """With their ends. `str.splitlines` would also break at characters that a cell may hold."""
    return io.StringIO(block, newline="").readlines()


def open_text(source: Source, encoding: str | None, notify: Notify) -> Text:
    """Look through the whole file once. Raises `FileError` if it is not text that can be read."""
    head = source.head(2**14)
    known = _declared(head) or encoding
    start = head.decode(known or "latin-1", "replace")
    if not start.strip() and len(head) < 2**14:
        raise FileError(message("empty-file", "the file is empty"))
    if start.startswith("%PDF") or len(_CONTROLS.findall(start)) > 4 + len(start) // 20:
        raise FileError(
            message("binary-file", "is not text or a workbook: save the table as CSV or xlsx")
        )
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise FileError(
            message(
                "web-page", "is a web page or XML, not a table: open it, and save it as CSV or xlsx"
            )
        )

    decoder = codecs.getincrementaldecoder(known or "utf-8")("surrogateescape")
    decoded = undecoded = run = 0
    foreign = b""
    for chunk in _chunks(source):
        run = 0 if b"\n" in chunk or b"\r" in chunk else run + len(chunk)
        if run > _HOPELESS_LINE_BYTES and not start.lstrip().startswith("["):  # JSON needs no lines
            raise FileError(
                message(
                    "line-far-too-long",
                    "a line is far over the limit of {limit}",
                    limit=size_text(MAX_LINE_CHARACTERS),
                )
            )
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError:
            raise FileError(
                message(
                    "wrong-encoding",
                    "is cut short, or is not {encoding}: --encoding names another",
                    encoding=known,
                )
            ) from None
        if not known and not text.isascii():
            strays = len(UNDECODED.findall(text))
            undecoded += strays
            decoded += len(text) - len(text.encode("ascii", "ignore")) - strays
            if strays and not foreign and (found := _NOT_WESTERN.search(chunk)):
                foreign = chunk[max(0, found.start() - 2000) : found.end() + 2000]
    if not known and undecoded > decoded:
        if foreign:
            raise FileError(_unknown_encoding(foreign))
        if decoded > 1 and decoded * 10 > undecoded:
            raise FileError(
                message(
                    "mixed-encodings",
                    "mixes UTF-8 with another encoding: save it again, or give --encoding",
                )
            )
        notify(
            in_place(
                source.name,
                message("read-as-windows-1252", "read as Windows-1252; --encoding overrides"),
            )
        )
        known = "cp1252"
    return Text(source, known or "utf-8")


def _declared(head: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or that the zeros of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[\t-~]\0){4}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[\t-~]){4}", head) else None


def _chunks(source: Source) -> Iterator[bytes]:
    """The file's bytes, and then an empty chunk."""
    limit = source.limit(MAX_GZIP_BYTES)
    with source.open() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            if source.packed and stream.tell() > limit:
                raise over_the_limit(limit)
            yield chunk
    yield b""


def _unknown_encoding(sample: bytes) -> Message:
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[,;"\t\r\n]', sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=_OTHER_ENCODINGS).best()
    if best:
        return message(
            "guessed-encoding",
            "is not UTF-8 or Windows-1252: save it as UTF-8, or give --encoding (a "
            "guess: {encoding})",
            encoding=best.encoding,
        )
    return message(
        "unknown-encoding", "is not UTF-8 or Windows-1252: save it as UTF-8, or give --encoding"
    )

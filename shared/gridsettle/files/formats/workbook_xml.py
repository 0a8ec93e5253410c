"""Walking the XML in an xlsx or ods file, in bounded memory."""

from collections.abc import Callable, Iterator
from typing import TypeAlias
from xml.parsers import expat
from zipfile import ZipFile

from gridsettle.files.formats.cells import Memo

Attributes: TypeAlias = dict[str, str]

_CHUNK_BYTES = 2**18
_LONGEST_TAG_BYTES = 2**22
_DEEPEST = 100_000


class Walker:
    """Is told of each element by its name without a prefix."""

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def walk(self, archive: ZipFile, part: str) -> None:
        local: Memo[str, str] = Memo(lambda tag: tag.rpartition(":")[2][:32])
        start, end, depth = self.start, self.end, 0

        def opened(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            start(local[tag], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(local[tag])

        parser = expat.ParserCreate(intern=None)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = parser.AttlistDeclHandler = _no_declarations
        fed = 0
        for chunk in chunks(archive, part):
            parser.Parse(chunk)
            fed += len(chunk)
            if depth > _DEEPEST or fed - parser.CurrentByteIndex > _LONGEST_TAG_BYTES:
                raise ValueError("no spreadsheet writes such XML")
        parser.Parse(b"", True)


def _no_declarations(*_: object) -> None:
    raise ValueError("a workbook declares no entities or attributes")


def chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def each_element(archive: ZipFile, part: str, start: Callable[[str, Attributes], None]) -> None:
    walker = Walker()
    walker.start = start  # type: ignore[method-assign, assignment]
    walker.walk(archive, part)

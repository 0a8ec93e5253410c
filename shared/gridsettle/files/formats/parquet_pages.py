"""What a Parquet file says that it will unpack to, read before any of it is unpacked.

arro3 shows none of a file's metadata, and ends the process when it cannot have the memory that a
page asks for. The footer and the pages' headers are structs in Thrift's compact protocol, whose
fields go by the numbers in parquet.thrift.
"""

import os
from collections.abc import Iterator
from typing import IO, Any, NamedTuple, TypeAlias

Fields: TypeAlias = dict[int, Any]

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _, _STRUCT = range(1, 13)
_BYTE_ARRAYS = (6, 7)
_DELTA_BYTE_ARRAY = 7
_MAX_BINARY_BYTES = 2**26


class Page(NamedTuple):
    column: int
    size: int
    """In bytes, unpacked."""
    cells: int
    widest: int
    """The most bytes that it can add to a batch for each row."""


def pages(stream: IO[bytes]) -> Iterator[Page]:
    """Raises `ValueError`, `LookupError` or `TypeError` for a file that is damaged."""
    end = stream.seek(-8, os.SEEK_END)
    length = int.from_bytes(stream.read(4), "little")
    if stream.read(4) != b"PAR1" or length > end:
        raise ValueError("no footer")
    stream.seek(end - length)
    footer, left = _struct(stream), end
    fixed = max(element.get(2, 0) for element in footer[2])  # the longest FIXED_LEN_BYTE_ARRAY
    for row_group in footer[4]:
        for column, chunk in enumerate(row_group[1]):
            about = chunk[3]
            start, packed = about.get(11) or about[9], about[7]
            left -= packed  # chunks that overlapped would be walked over and over
            if min(start, packed, left) < 0:
                raise ValueError("a chunk lies outside the file")
            stream.seek(start)
            while stream.tell() < start + packed:
                header = _struct(stream)
                if min(header[2], header[3]) < 0:
                    raise ValueError("a page has a negative size")
                stream.seek(header[3], os.SEEK_CUR)
                yield _page(column, header, fixed if about[1] in _BYTE_ARRAYS else None)


def _page(column: int, header: Fields, fixed: int | None) -> Page:
    """`fixed` is None for a column of numbers, whose values are all short."""
    size, data = header[2], header.get(5) or header.get(8)
    if not data:  # a dictionary: any row may repeat its longest value
        if not 0 <= header.get(7, {}).get(1, 0) <= 8 * size:
            raise ValueError("a dictionary has more values than bits")
        return Page(column, size, 0, 0 if fixed is None else max(size, fixed))
    cells, encoding = data[1], data[2 if 5 in header else 4]
    if cells < 0:
        raise ValueError("a page has a negative count")
    widest = size if encoding == _DELTA_BYTE_ARRAY else size // max(cells, 1)
    return Page(column, size, cells, 0 if fixed is None else max(widest, fixed))


def _struct(stream: IO[bytes]) -> Fields:
    fields, number = {}, 0
    while head := stream.read(1)[0]:
        step, kind = divmod(head, 16)
        number = number + step if step else _value(stream, _I16)
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(stream, kind)
    return fields


def _value(stream: IO[bytes], kind: int) -> Any:
    if kind in (_I16, _I32, _I64):
        zigzag = _varint(stream)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind == _STRUCT:
        return _struct(stream)
    if kind in (_LIST, _SET):
        count, inner = divmod(stream.read(1)[0], 16)
        return [_value(stream, inner) for _ in range(_varint(stream) if count == 15 else count)]
    if kind in (_TRUE, _FALSE, _BYTE):
        return stream.read(1)[0]
    if kind not in (_DOUBLE, _BINARY):
        raise ValueError("an unknown type")
    size = 8 if kind == _DOUBLE else _varint(stream)
    if size > _MAX_BINARY_BYTES or len(stream.read(size)) < size:
        raise ValueError("a value runs past the end")
    return None


def _varint(stream: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("a number never ends")

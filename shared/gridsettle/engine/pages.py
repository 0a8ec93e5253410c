"""A bounded cache of decoded pages in front of a store."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import GenericAlias
from typing import Any

import msgspec
import zstandard

from gridsettle.engine.records import (
    DIGEST,
    DISPUTE,
    IMPORT,
    META,
    ORDER,
    RESULTS,
    RUN,
    SHAPES,
    STATEMENT,
    Dispute,
    Meta,
    Run,
    StoredFact,
    StoredImport,
    StoredResult,
    StoredRow,
    StoredStatement,
    Totals,
    decode_other,
    encode,
)
from gridsettle.engine.store import Store
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.tables import Ledger

# Counted as JSON. Decoded, pages take about three times as much.
CACHE_BYTES = 32 * 2**20
_PAGE_OVERHEAD_BYTES = 64
_COMPRESS_FROM_BYTES = 2048


def _rows_of(wrapper: Any, row_type: type) -> Any:
    return GenericAlias(dict, (str, wrapper[row_type]))


class Pages:
    """Pages by key. One that was never stored reads as empty, and an emptied one is deleted."""

    def __init__(self, rulebook: Rulebook, store: Store, cache_bytes: int = CACHE_BYTES) -> None:
        self.store = store
        types: dict[str, Any] = {
            META: Meta,
            RUN: Run,
            ORDER: dict[str, str],
            IMPORT: StoredImport,
            DIGEST: dict[int, str],
            DISPUTE: Dispute,
            SHAPES: dict[str, int],
            RESULTS: dict[str, StoredResult],
            STATEMENT: StoredStatement,
        }
        for facts in rulebook.facts.values():
            types[facts.prefix[:-1]] = _rows_of(StoredFact, facts.fact)
        for table in rulebook.derived:
            is_ledger = isinstance(table, Ledger)
            types[table.prefix[:-1]] = _rows_of(StoredRow, table.row_type) if is_ledger else Totals  # type: ignore[union-attr]
        self._decoders: dict[str, Callable[[bytes], Any]] = {
            family: msgspec.json.Decoder(page_type, dec_hook=decode_other).decode
            for family, page_type in types.items()
        }
        self._compress = zstandard.ZstdCompressor(level=-1).compress
        self._decompress = zstandard.ZstdDecompressor().decompress
        self._cache: dict[str, Any] = {}
        self._sizes: OrderedDict[str, int] = OrderedDict()  # least recently used first
        self._edited: dict[str, Any] = {}
        self._cached_bytes = 0
        self._limit = cache_bytes

    def load(self, keys: Iterable[str]) -> None:
        """Fetch those of these pages that are not cached, in one round trip."""
        absent = []
        for key in dict.fromkeys(keys):
            if key in self._cache:
                self._sizes.move_to_end(key)
            else:
                absent.append(key)
        if not absent:
            return
        for key, data in zip(absent, self.read_json(absent), strict=True):
            self._cache[key] = self.decode(key, data)
            self._weigh(key, data)

    def decode(self, key: str, json: bytes) -> Any:
        return self._decoders[key.partition(SEPARATOR)[0]](json)

    def read_json(self, keys: Sequence[str]) -> Iterator[bytes]:
        """Pages as the store has them, whatever their type and whatever is cached."""
        return map(self.unpacked, self.store.read(keys) if keys else ())

    def unpacked(self, stored: bytes | None) -> bytes:
        data = stored or b"{}"
        return data if data.startswith(b"{") else self._decompress(data)

    def packed(self, json: bytes) -> bytes:
        """A page as it is stored."""
        if len(json) < _COMPRESS_FROM_BYTES:
            return json
        # Copied, because the compressor's result keeps a buffer as large as its input.
        return bytes(memoryview(self._compress(json)))

    def get(self, key: str) -> Any:
        if key in self._cache:
            self._sizes.move_to_end(key)
        else:
            self.load((key,))
        return self._cache[key]

    def edit(self, key: str) -> Any:
        """A page to change in place. The next `flush` writes it."""
        try:
            return self._edited[key]
        except KeyError:
            page = self._edited[key] = self.get(key)
            return page

    def put(self, key: str, page: object) -> None:
        """Replace a page whole."""
        self._cache[key] = self._edited[key] = page

    def flush(self) -> dict[str, bytes | None]:
        """The edited pages, encoded. They must be in the store before it is next read."""
        encoded: dict[str, bytes | None] = {}
        for key, page in self._edited.items():
            data = encode(page)
            self._weigh(key, data)
            encoded[key] = self.packed(data) if page else None
        self._edited.clear()
        while self._cached_bytes > self._limit:
            key, size = self._sizes.popitem(last=False)
            self._cached_bytes -= size
            del self._cache[key]
        return encoded

    def _weigh(self, key: str, data: bytes) -> None:
        size = len(data) + _PAGE_OVERHEAD_BYTES
        self._cached_bytes += size - self._sizes.get(key, 0)
        self._sizes[key] = size

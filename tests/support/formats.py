"""Tables written in each binary format that the file reader takes."""

import io
import zipfile

from arro3.core import Array, DataType, Table
from arro3.io import write_parquet


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return content.getvalue()


def parquet(columns, **options):
    """A column is an Arrow array, or a list of texts."""
    arrays = {
        name: each if isinstance(each, Array) else Array(each, DataType.string())
        for name, each in columns.items()
    }
    content = io.BytesIO()
    write_parquet(Table.from_pydict(arrays), content, **options)
    return content.getvalue()

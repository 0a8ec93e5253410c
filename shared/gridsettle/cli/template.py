"""The command that writes an empty sheet for a type of event."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gridsettle.cli.output import out, printable, table
from gridsettle.errors import GridsettleError
from gridsettle.files.events.templates import csv_template, explain, xlsx_template
from gridsettle.files.tables.row_types import row_type_asked_for

_WRITERS = {".xlsx": xlsx_template, ".csv": csv_template}


def template(
    event_type: Annotated[str, Parameter(name="TYPE")],
    /,
    *,
    output: Annotated[Path | None, Parameter(name=("--output", "-o"))] = None,
) -> int:
    """Write an empty sheet for a type of event, with each column explained.

    Args:
        event_type: The type, such as ar-generation.reading.
        output: The .xlsx or .csv file to write, which must not exist. Default: TYPE.xlsx.
    """
    shape = row_type_asked_for(event_type)
    path = output or Path(f"{shape.name}.xlsx")
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise GridsettleError(f"--output: {path} must end in .xlsx or .csv")
    content = write(shape)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise GridsettleError(f"{path} exists: remove it, or name another with --output") from None
    except OSError as error:
        raise GridsettleError(f"{path} cannot be written: {error.strerror}") from None

    summary, columns = explain(shape)
    listing = table(f"{shape.name}: {summary}", ("Column", "Need", "Form", "Meaning"))
    for each in columns:
        listing.add_row(*each)
    out.print(listing)
    out.print(f"Wrote {printable(str(path))}.")
    return 0

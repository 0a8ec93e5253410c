"""An empty workbook for a type of fact, in the reader's language."""

import io
from typing import Annotated

from litestar import Response, get
from litestar.params import QueryParameter

from gridsettle.errors import GridsettleError
from gridsettle.files.events.templates import (
    AS_TEXT,
    LONGEST_SHEET_NAME,
    Explanation,
    write_columns,
)
from gridsettle.files.tables.row_types import RowType, row_type_asked_for
from gridsettle.model.messages import message
from gridsettle.regimes import registry
from gridsettle.regimes.forms import FactForm, FormField, fact_forms
from gridsettle.regimes.translations import ENGLISH, Translator
from gridsettle_gateway.routes.exports import MEDIA_TYPES
from gridsettle_gateway.routes.parameters import Language

_EXAMPLES = {
    "day": "2023-09-30",
    "month": "2023-09",
    "hour": "2023-09-30 18:00",
    "minute": "2023-09-30 18:00",
    "flag": "true, false",
}


@get("/template", summary="An empty workbook for a type of fact", sync_to_thread=True)
def template(
    event_type: Annotated[
        str, QueryParameter(name="type", description="Such as ar-generation.reading.")
    ],
    language: Language = ENGLISH,
) -> Response[bytes]:
    """Its headers show in `language`, and it is read back with no option."""
    row_type, translator = row_type_asked_for(event_type), Translator(language)
    forms = fact_forms(registry.rulebook(row_type.name.rpartition(".")[0]), translator)
    form = next((each for each in forms if each.type == row_type.name), None)
    if form is None:
        raise GridsettleError(
            message("no-template", "there is no template for {type}", type=row_type.name)
        )
    headers = {"Content-Disposition": f'attachment; filename="{row_type.name}.xlsx"'}
    content = _workbook(row_type, form, translator)
    return Response(content, media_type=MEDIA_TYPES["xlsx"], headers=headers)


def _workbook(row_type: RowType, form: FactForm, translator: Translator) -> bytes:
    """A header holds its field's name, which the reader knows, and its format shows the label."""
    import xlsxwriter

    needs = {
        True: translator.text(message("template-required", "required")),
        False: translator.text(message("template-optional", "optional")),
    }
    columns = [
        Explanation(each.name, needs[each.required], _form(each), each.description)
        for each in form.fields
    ]
    columns += [
        Explanation(name, needs[name in row_type.required], name, "") for name in row_type.private
    ]
    name = row_type.name
    if len(name) > LONGEST_SHEET_NAME:
        name = name.rpartition(".")[2][:LONGEST_SHEET_NAME]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, AS_TEXT) as book:
        sheet = book.add_worksheet(name)
        write_columns(book, sheet, row_type, columns)
        sheet.set_row(0, 32)
        for at, each in enumerate(form.fields):
            label = _label(each).replace('"', "'")
            look = {
                "num_format": f'General;General;General;"{label}"',
                "bold": each.required,
                "bg_color": "#DDEBF7" if each.required else "#F2F2F2",
                "bottom": 1,
                "text_wrap": True,
            }
            sheet.write_string(0, at, each.name, book.add_format(look))
    return content.getvalue()


def _label(field: FormField) -> str:
    return f"{field.label} ({field.unit})" if field.unit else field.label


def _form(field: FormField) -> str:
    choices = (it if it == label else f"{it} ({label})" for it, label in field.choices.items())
    return _EXAMPLES.get(field.kind) or ", ".join(choices) or _label(field)


ROUTES = [template]

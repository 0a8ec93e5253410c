"""What the gateway refuses with has a code, so that the catalogues' test covers it."""

import ast
from pathlib import Path

import gridsettle_gateway

AT_START = {"server.py", "settings.py"}
# How each refusal that is only English begins. Take one off when it is coded, and add none.
UNCODED = (
    "Expecting ',' or ']'",
    "Extra data after the array",
    "a page at ",
    "a page of another site",
    "copy: is a workbook",
    "statement: needs a regime",
    "the position is not one",
    "this gateway is not known as",
)


def plain_refusals(source):
    for node in ast.walk(ast.parse(source)):
        name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        if name.endswith(("Error", "Exception", "problem", "refusal")) and name != "TypeError":
            for said in (*node.args[:2], *(k.value for k in node.keywords if k.arg == "detail")):
                if isinstance(said, ast.JoinedStr):
                    yield "".join(
                        p.value if isinstance(p, ast.Constant) else "…" for p in said.values
                    )
                elif isinstance(said, ast.Constant) and isinstance(said.value, str):
                    yield said.value


def test_no_new_refusal_is_plain_english():
    assert list(plain_refusals('raise HTTPException(detail=f"no {x}")')) == ["no …"]
    found = [
        f"{path.name}: {text}"
        for path in Path(gridsettle_gateway.__file__).parent.rglob("*.py")
        if path.name not in AT_START
        for text in plain_refusals(path.read_text("utf-8"))
        if not text.startswith(UNCODED)
    ]

    assert found == []

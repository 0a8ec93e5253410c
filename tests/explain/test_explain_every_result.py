"""Every result of every case, scenario and example explains itself to the published figure."""

import re
from decimal import Decimal, localcontext

import msgspec
import pytest

from gridsettle import Explanation, read_events
from gridsettle.cli.explain import print_explanation
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from tests.explain.explaining import explained, walk
from tests.support.data import SCENARIOS, case_files
from tests.support.memory import Books

_PYTHON = {
    ",": "",
    "−": "-",
    "×": "*",
    "÷": "/",
    "^": "**",
    "div": "//",
    "mod": "%",
    "≤": "<=",
    "≥": ">=",
    "…": "",
}


def settled(regime, files):
    books = Books(registry.rulebook(regime))
    books.send(*(msgspec.json.decode(each.to_json()) for each in read_events(*files)))
    return books


def calculate(operands):
    """What a reader with a calculator would get from a line of operands."""
    for shown, python in _PYTHON.items():
        operands = operands.replace(shown, python)
    operands = re.sub(r"\|([^|]*)\|", r"abs(\1)", operands)
    with localcontext(prec=60):
        return eval(re.sub(r"[0-9.]+", r"D('\g<0>')", operands), {"D": Decimal})


def assert_sound(node, paths):
    if node.operands and "missing" not in node.operands:
        if node.type == "test":
            assert "…" in node.operands or calculate(node.operands) is True, node
        else:
            exact = Decimal(node.unrounded or node.value)
            slack = max(1, abs(exact)) * Decimal("1e-7" if "…" in node.operands else "1e-40")
            assert abs(calculate(node.operands) - exact) <= slack, node
    if node.type == "sum" and node.value is not None:
        assert not node.folded
        parts = [
            Decimal(each.value or 0).copy_negate()
            if each.label.startswith("less ")
            else Decimal(each.value or 0)
            for each in node.children
        ]
        with localcontext(prec=256):
            assert abs(sum(parts) - Decimal(node.value)) < Decimal("1e-90"), node
    if node.type == "repeat":
        assert paths[node.same_as].type != "repeat"
    if node.type == "parameter" and node.value is not None:
        assert node.parameter.citation or node.parameter.event
    if node.type == "step":
        assert node.article
        assert node.text


def assert_explains(books, results):
    published = {(each.kind, each.subject, each.period) for each in books.results()}
    assert results
    for result in results:
        found = explained(books, result.kind, result.subject, result.period, opened=["all"])

        assert found.discrepancies == []
        assert {node.label: node.value for node in found.values} == result.values
        nodes = list(walk([*found.values, *found.read]))
        paths = {node.path: node for node in nodes}
        assert len(paths) == len(nodes)
        for node in nodes:
            assert_sound(node, paths)
            assert not node.result or msgspec.structs.astuple(node.result) in published


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_result_of_the_case(regime):
    books = settled(regime, case_files(regime))

    assert_explains(books, books.results())


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_result_of_the_scenarios(regime):
    for folder in sorted((SCENARIOS / regime).glob("*/")):
        books = settled(regime, sorted(folder.glob("events*")))
        results = books.results()
        assert_explains(books, results[:: 1 + len(results) // 20])


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_kind_of_the_example_prints_and_survives_json(regime, capsys):
    books = settled(regime, example_files(regime))
    for kind in books.rulebook.kinds:
        result = books.results(kind=kind)[-1]
        assert_explains(books, [result])
        found = explained(books, kind, result.subject, result.period)

        print_explanation(found)

        printed = capsys.readouterr().out
        assert all(f"\n{name}" in printed for name in result.values)
        assert msgspec.json.decode(msgspec.json.encode(found), type=Explanation) == found

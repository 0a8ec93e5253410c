"""A statement's copy for its recipient. A wind farm earns 8,050 pesos a MWh (annex III §6.1)."""

import io
import zipfile

import openpyxl
import pytest

from gridsettle import GridsettleError, UnknownFigureError, read_events
from gridsettle.regimes import registry, statement_files
from gridsettle.regimes.examples import example_files
from tests.gateway.serving import Gateway
from tests.support.events import REGIME, reading, totals, unit

pytestmark = pytest.mark.long

MONTH = "2023-09"


def farm(name, agent, energy_mwh, **fields):
    entry = unit(name, agent=agent, technology="wind", installed_mw="20", fuel=None, **fields)
    return [entry, totals(name, energy_mwh=energy_mwh, **fields)]


class Sent:
    def __init__(self, content):
        self.book = openpyxl.load_workbook(io.BytesIO(content))
        self.summary, self.lines = (
            [tuple(cell for cell in row if cell is not None) for row in sheet.values]
            for sheet in self.book
        )
        with zipfile.ZipFile(io.BytesIO(content)) as parts:
            self.everything = "".join(parts.read(name).decode() for name in parts.namelist())

    def row(self, group, label):
        below = self.lines[self.lines.index((group,)) :]
        return next(row for row in below if row[0] == label)


def copy(live, subject=None, regime=REGIME, period=MONTH, **options):
    file = io.BytesIO()
    live.client.export_copy(regime, period, file, subject=subject, **options)
    return Sent(file.getvalue())


@pytest.fixture
def market(live):
    live.serve(REGIME)
    live.settle(farm("EOL1", "Viento", "100") + farm("EOL2", "Viento", "10"))
    live.settle(farm("RIVAL1", "Brisa", "777"))
    return live


def test_a_re_settlement_is_whole_with_its_change_and_an_earlier_one_stays(market):
    market.client.close(REGIME, MONTH)
    market.settle([totals("EOL1", energy_mwh="101", version=1)])
    market.client.close(REGIME, MONTH)

    sent = copy(market, "Viento")

    assert ("Total", "Anexos I-IV", "ARS", 111 * 8050, 110 * 8050, 8050) in sent.summary
    assert sent.row("EOL2 · 2023-09", "Total")[3:] == (80500, 80500, 0)
    assert ("Total", "Anexos I-IV", "ARS", 110 * 8050) in copy(
        market, "Viento", statement=1
    ).summary
    assert [row[3] for row in copy(market).summary if row[0] == "Total"] == [888 * 8050]


def test_a_subjects_copy_holds_nothing_of_the_others(market):
    market.settle([*farm("RIVAL2", "Brisa", "100000"), *farm("EOL3", "Viento", "100000")])
    reasons = {"EOL3": "read twice", "RIVAL2": "a secret"}
    for name, reason in reasons.items():
        doubt = next(each.doubt for each in market.client.gaps(REGIME, subject=name) if each.doubt)
        market.settle([{"type": f"{REGIME}.confirmation", "doubt": doubt, "reason": reason}])
    market.settle([unit("RIVAL3", agent="Brisa"), reading("RIVAL3"), reading("STRANGER")])
    market.client.close(REGIME, MONTH, force=True, source="Brisa is late")

    whole, own = copy(market).everything, copy(market, "Viento").everything

    for word in ("Brisa", "RIVAL", "STRANGER", "a secret", "719 of 720", str(777 * 8050), "market"):
        assert word in whole
        assert word not in own
    for word in ("EOL3", "read twice", "The closing was forced"):
        assert word in own


def test_a_reason_that_names_another_party_is_withheld(market):
    market.settle(farm("EOL3", "Viento", "100000"))
    doubt = next(each.doubt for each in market.client.gaps(REGIME) if each.doubt)
    market.settle([{"type": f"{REGIME}.confirmation", "doubt": doubt, "reason": "as at rival1"}])
    market.client.close(REGIME, MONTH)

    own = copy(market, "Viento").everything

    assert "rival1" not in own
    assert "A doubted value was confirmed" in own


def test_a_unit_that_changes_hands_shows_nothing_that_was_stated_to_the_other(market):
    market.client.close(REGIME, MONTH)
    market.settle(farm("RIVAL1", "Viento", "5", version=1))

    stale = copy(market, "Viento").everything
    market.client.close(REGIME, MONTH)
    sent, seller = copy(market, "Viento"), copy(market, "Brisa")

    assert "RIVAL1" not in stale
    assert "the register has changed" in stale
    assert sent.row("RIVAL1 · 2023-09", "Total")[3:] == (5 * 8050, "–", "–")
    assert str(777 * 8050) not in sent.everything
    assert seller.row("Brisa · 2023-09", "Total")[3:] == ("withdrawn", 777 * 8050, -777 * 8050)


def test_names_stay_text_and_do_not_fetch_a_namesakes_lines(market):
    market.settle(farm("X1", "all", "1") + farm("X2", "RIVAL1", "2") + farm("A/B", "=1+1/&P", "3"))
    market.client.close(REGIME, MONTH)

    for agent, energy in (("all", 1), ("RIVAL1", 2), ("=1+1/&P", 3)):
        sent = copy(market, agent)
        assert [row[3] for row in sent.lines if row[0] == "Total"] == [energy * 8050] * 2
        assert ("For", agent) in sent.summary
        assert "<f>" not in sent.everything


def test_a_part_is_marked_and_a_missing_total_is_not_zero(market):
    market.settle([unit("CC1", agent="Viento"), reading("CC1"), unit("CC2", agent="Brisa")])
    market.client.close(REGIME, MONTH, force=True)

    total = next(row for row in copy(market, "Viento").book.active if row[0].value == "Total")

    assert total[3].number_format.startswith('"prov. "')
    assert ("Total", "Anexos I-IV", "ARS", "missing") in copy(market, "CC2").summary


def test_the_command_and_the_route_give_it_and_refuse_a_stranger(market, tmp_path):
    market.client.close(REGIME, MONTH)
    file, asked = tmp_path / "copy.xlsx", {"regime": REGIME, "period": MONTH, "copy": True}
    flags = "--copy", "--regime", REGIME, "--period", MONTH, "--language", "es", "--subject"
    http = Gateway(market).http

    refused = market.run("export", file, *flags, "Vient")
    assert (refused.returncode, file.exists()) == (1, False)
    assert "Viento" in refused.stderr
    assert market.run("export", file, *flags, "Viento").returncode == 0
    served = http.get("export", params=asked | {"subject": "Viento", "language": "es"})
    assert Sent(served.content).lines == Sent(file.read_bytes()).lines
    assert Sent(served.content).book.sheetnames == ["Resumen", "Detalle"]
    assert http.get("export", params=asked | {"format": "csv"}).status_code == 400
    with pytest.raises(UnknownFigureError, match="never closed"):
        copy(market, period="2023-10")


@pytest.mark.parametrize(
    ("regime", "period", "subject", "held", "kept_out"),
    [
        ("it-equalisation", "2017", "demo-alpi", "distribuzione · 2017-B6", "demo-borgo"),
        ("ar-transmission", "2019-12", "demo-puna", "demo-puna · 2019-12", "minera-salar"),
        ("ar-transmission", "2019-12", "minera-salar", "demo-puna · minera-salar", "distribuidora"),
    ],
)
def test_a_party_is_found_in_its_part_of_a_subject(live, regime, period, subject, held, kept_out):
    live.serve(regime)
    live.settle(event for file in example_files(regime) for event in read_events(file))
    live.client.close(regime, period, force=True)

    own = copy(live, subject, regime, period, language="it").everything

    assert held in own
    assert kept_out not in own
    assert kept_out in copy(live, None, regime, period).everything


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[kind.unit-mont]", "did you mean unit-month"),
        ('[kind.unit-month]\ntotals = ["sum"]', "not a value of unit-month"),
        ('[kind.agent-month]\nowner = "Reading.unit"', "not a field of a register"),
        ('[kind.agent-month]\nowner = "Unit.agent"', "needs `sums`"),
    ],
)
def test_a_faulty_declaration_is_named(tmp_path, monkeypatch, text, cause):
    (tmp_path / "statement.toml").write_text(text)
    monkeypatch.setattr(statement_files, "files", lambda _: tmp_path)

    with pytest.raises(GridsettleError, match=f"statement.toml: .*{cause}"):
        statement_files.load_statement_file(registry.rulebook(REGIME))

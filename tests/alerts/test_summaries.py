import json

import msgspec

from gridsettle.regimes.translations import Translator
from gridsettle.streams.alerts import decode_alert
from tests.alerts.watching import accounts


def test_a_summary_keeps_its_code_on_the_server_and_when_it_resolves(live, watching):
    live.serve("pe-vad")
    live.settle([accounts("rich", 200)])
    watching.start("pe-vad", "rate-of-return")
    watching.turn()
    watching.start("pe-vad")
    watching.turn()

    said = [Translator("es").text(each.summary, each.summary_code) for each in watching.stream()]
    assert said == 2 * [
        "Verificación de rentabilidad rich 2023-2027: "
        "Tasa interna de retorno es 19.78 %, por encima de 16."
    ]


def test_an_alert_stored_with_no_code_opens_and_is_written_as_it_was():
    stored = {
        "id": "60de59f335c8e3dc",
        "status": "firing",
        "regime": "pe-vad",
        "rule": "stalled-service",
        "severity": "critical",
        "summary": "No service has been settling this regime for 2m.",
        "kind": None,
        "subject": None,
        "period": None,
        "starts_at": "2026-03-02T09:15:04.881000Z",
        "ends_at": None,
    }
    alert = decode_alert(json.dumps(stored))
    assert alert.summary_code is None
    assert json.loads(msgspec.json.encode(alert)) == stored

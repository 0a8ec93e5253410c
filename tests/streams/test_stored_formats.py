"""What an earlier release stored opens whole, and settling carries on from it.

Each file in `stored/` is every key of a server after that release settled the regime's case and
closed a period. From format 2 the case is import 1, and import 2 retracted it all and was undone.
A new format adds its own with `python -m tests.streams.test_stored_formats`; the files of earlier
formats are never written again.
"""

import gzip
import tempfile
from pathlib import Path

import msgspec
import pytest

from gridsettle import read_events, settle
from gridsettle.engine.records import FORMAT_VERSION
from gridsettle.streams.keys import imports_key
from gridsettle.streams.state import read_state
from tests.support.data import CASES, assert_revisions_add_up, figures, json_lines
from tests.support.live import Live, eventually, start_server

REGISTER = "the register of imports"
STORED = Path(__file__).parent / "stored"
CLOSED = {
    "ar-generation": "2023-11",
    "ar-transmission": "2018-01",
    "co-losses": "2019-03",
    "it-equalisation": "2016",
    "pe-vad": "2023-2027",
}


def dump(live, regime):
    """Keys by their contents, since DUMP's own bytes differ from one server to another."""
    redis, prefix, keys = live.redis, live.keys(regime).prefix, {}
    names = {key: key.decode().removeprefix(prefix) for key in redis.keys(prefix + "*")}
    for key, name in (names | {imports_key(live.namespace): REGISTER}).items():
        kind = redis.type(key).decode()
        read = {
            "hash": redis.hgetall,
            "stream": redis.xrange,
            "zset": lambda k: redis.zrange(k, 0, -1),
        }
        keys[name] = kind, read[kind](key)
    return gzip.compress(msgspec.msgpack.encode(keys), mtime=0)


def restore(live, regime, path):
    with live.redis.pipeline() as pipeline:
        for name, (kind, content) in msgspec.msgpack.decode(
            gzip.decompress(path.read_bytes())
        ).items():
            key = (
                imports_key(live.namespace) if name == REGISTER else live.keys(regime).prefix + name
            )
            if kind == "hash":
                pipeline.hset(key, mapping=content)
            elif kind == "zset":
                pipeline.zadd(key, dict.fromkeys(content, 0))
            else:
                for entry_id, fields in content:
                    pipeline.xadd(key, fields, id=entry_id)
        pipeline.execute()


def retractions(events):
    return [{**event, "retract": True, "version": 100} for event in events]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("regime", CLOSED)
def test_a_stored_state_opens_and_carries_on(live, regime, version):
    restore(live, regime, STORED / f"{version}-{regime}.msgpack.gz")
    events = json_lines(CASES / regime / "events.jsonl")
    live.serve(regime)
    eventually(lambda: read_state(live.redis, live.keys(regime)).writer)
    eventually(lambda: live.caught_up(regime))

    assert figures(live.client.results(regime=regime)) == figures(settle(events).results())
    (statement,) = live.client.statements(regime)
    assert statement.lines

    # Taking every fact back has to find and undo each stored run, sum and reader.
    live.settle(retractions(events))

    assert not list(live.client.results(regime=regime))
    assert not figures(assert_revisions_add_up(live.revisions(regime)))
    assert list(live.client.adjustments(regime))
    assert not live.client.status(regime)[0].faults


def test_stored_imports_are_listed_and_can_be_undone(live):
    restore(live, "co-losses", STORED / "2-co-losses.msgpack.gz")
    live.serve("co-losses")

    assert [(each.number, each.file, each.status) for each in live.client.imports()] == [
        (2, "wrong.jsonl", "undone"),
        (1, "events.jsonl", "settled"),
    ]
    live.client.wait(live.client.undo(1), timeout=120)

    assert not list(live.client.results(regime="co-losses"))
    assert live.client.statements("co-losses")[0].lines


def write(live, regime, wrong):
    case = CASES / regime / "events.jsonl"
    wrong.write_bytes(msgspec.json.Encoder().encode_lines(retractions(json_lines(case))))
    live.serve(regime)
    eventually(lambda: read_state(live.redis, live.keys(regime)).writer)
    for file in case, wrong:
        live.client.wait(live.client.publish(read_events(file), sender="fixture"))
    live.client.wait(live.client.undo(2))
    live.client.close(regime, CLOSED[regime], force=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        server = start_server(Path(folder))
        for name in CLOSED:
            writing = Live(server.url)
            write(writing, name, Path(folder, "wrong.jsonl"))
            writing.close()
            with (STORED / f"{FORMAT_VERSION}-{name}.msgpack.gz").open("xb") as file:
                file.write(dump(writing, name))
        server.stop()

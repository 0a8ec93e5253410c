"""Imports, merges, keeps, undos, loose events and kills, against a plain model of their rules."""

import random
from typing import NamedTuple

import pytest

from gridsettle import read_events, settle
from gridsettle.engine.arrivals import number_of
from gridsettle.engine.pages import Pages
from gridsettle.regimes import registry
from gridsettle.streams.store import RedisStore
from tests.support.data import assert_revisions_add_up, figures
from tests.support.events import REGIME, reading, unit

KEYS = [(name, hour) for name in ("U1", "U2") for hour in (0, 1, 24)]
FIELDS = ("energy_mwh", "spinning_mw", "available_mw")


class Standing(NamedTuple):
    fields: dict | None
    version: int
    origin: int | None
    step: int


class Model:
    def __init__(self):
        self.facts, self.before, self.files, self.first_step = {}, {}, {}, {}

    def send(self, step, rows, number=None, file=None, merge=False, keep_later=False):
        if number:
            self.before[number], self.files[number] = {}, file
        since = self.first_step.setdefault(file, step)
        for key, fields, version in rows:
            old = self.facts.get(key)
            if old and version < old.version:
                continue
            if merge and fields is not None:
                fields = ((old and old.fields) or {}) | fields
                if "energy_mwh" not in fields:
                    continue
            later = old and old.step > since and self.files.get(old.origin) != file
            if keep_later and later and old.fields != fields:
                continue
            if number:
                self.before[number].setdefault(key, old)
            self.facts[key] = Standing(fields, version, number, step)

    def undo(self, number):
        for key, old in self.before.pop(number, {}).items():
            if self.facts.get(key) and self.facts[key].origin == number:
                self.facts[key] = old


def event(key, fields, version):
    blank = reading(*key, version=version) | dict.fromkeys(FIELDS)
    return blank | ({"retract": True} if fields is None else fields)


def some_rows(chance, whole):
    def fields():
        names = [n for n in FIELDS if chance.random() < 0.6 or (whole and n == "energy_mwh")]
        return {n: str(chance.randint(1, 3)) for n in names} if chance.random() < 0.85 else None

    keys = chance.choices(KEYS, k=chance.randint(1, 5))
    return [(key, fields(), chance.choice([0, 0, 0, 0, 1, 2])) for key in keys]


def stored_facts(desk):
    pages = Pages(desk.rulebook, RedisStore(desk.redis, desk.keys))
    for key in KEYS:
        filed = registry.parse_event(reading(*key))
        if found := pages.get(filed.table.prefix + filed.book).get(filed.row):
            values = found.fact and {name: getattr(found.fact, name) for name in FIELDS}
            given = values and {n: str(v) for n, v in values.items() if v is not None}
            yield key, (given, found.version, number_of(found.origin))


@pytest.mark.parametrize("seed", range(6))
def test_any_interleaving_ends_as_the_model_does(desk, seed):
    chance, model, files, number = random.Random(seed), Model(), {}, 0
    units = [unit("U1"), unit("U2")]
    desk.client.publish(units)
    for step in range(40):
        action = chance.choice(["loose", "import", "merge", "again", "again", "undo", "undo"])
        if action == "loose":
            rows = some_rows(chance, whole=True)
            desk.client.publish(event(*row) for row in rows)
            model.send(step, rows)
        elif action == "undo" and number:
            chosen = chance.randint(max(1, number - 3), number)
            desk.client.undo(chosen)
            model.undo(chosen)
        else:
            if action == "again" and files:
                path = chance.choice(list(files))
            else:
                rows = some_rows(chance, whole=action != "merge")
                path = desk.file(*(event(*row) | {"source": f"step {step}"} for row in rows))
                files[path] = rows, action == "merge"
            (rows, merge), number = files[path], number + 1
            options = {"merge": merge, "keep_later": chance.random() < 0.6}
            assert not desk.client.publish(read_events(path, partial=merge), **options).refused
            model.send(step, rows, number, path, **options)
        if chance.random() < 0.7:
            desk.send(commits=chance.randint(1, 12), parts_per_commit=3)
        if step % 5 == 4:
            desk.send(parts_per_commit=3)
            assert dict(stored_facts(desk)) == {k: v[:3] for k, v in model.facts.items() if v}

    standing = [event(key, it.fields, 0) for key, it in model.facts.items() if it and it.fields]
    assert figures(desk.client.results()) == figures(settle(units + standing).results())
    assert_revisions_add_up(desk.live.revisions(REGIME))
    assert desk.verify().listed == []

"""However a file writes its facts, it gives those facts or a refusal that names the cause."""

from collections import Counter

import pytest

from tests.files.mixes import FORMATS, KINDS, LAYOUTS, UNIT_PLACES, WORDS, Mix


def key_of(fact, kind):
    subject = getattr(fact, kind.subject)
    if kind.offset is None:
        return subject, fact.month
    if kind.symbol == "MW":
        return subject, fact.day, fact.period - 1
    assert fact.start.utcoffset().total_seconds() == kind.offset * 3600
    return subject, fact.start.date(), fact.start.hour


def check(read, seed):
    mix = Mix(seed)
    found, about = read(mix.content, "f", **mix.options), f"seed {seed}: {mix}"
    if not mix.ends and any("or --hours start" in each for each in found.refused):
        # Shuffled rows may happen to open at a quarter past and close on the hour.
        found = read(mix.content, "f", **mix.options, hours="start")
    facts = [(key_of(each, mix.kind), getattr(each, mix.kind.figure)) for each in found.facts]

    assert bool(found.refused) == bool(mix.causes), (about, found.refused[:2])
    causes = [*mix.causes, "whether it is energy or power"] if mix.flaw == "unit" else mix.causes
    for refusal in found.refused:
        assert any(cause in refusal for cause in causes), (about, refusal)
    assert sorted(facts) == sorted(mix.facts.items()), about
    return mix


@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 600), marks=pytest.mark.long)], ids=str
)
def test_a_mix_gives_its_facts_or_names_its_flaw(read, seeds):
    mixes = [check(read, seed) for seed in seeds]

    whole = [each for each in mixes if not each.causes]
    assert 0.75 * len(mixes) < len(whole) < len(mixes)
    seen = Counter(
        choice
        for each in whole
        for choice in (each.format, each.layout, each.unit_place, each.language, each.kind.type)
    )
    assert {*FORMATS, *LAYOUTS, *UNIT_PLACES, *WORDS, *(each.type for each in KINDS)} <= set(seen)

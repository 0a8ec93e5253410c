"""The catalogues that ship, and the tool that keeps them."""

from dataclasses import replace

import pytest

from gridsettle import GridsettleError, Translator, update_catalogue
from gridsettle.regimes import registry, translations
from gridsettle.rules import message, plural
from tests.support.events import REGIME
from tests.support.live import run

GREETING = f'message("{REGIME}.hello", "Hello {{name}}", name=1)'
DAYS = f'plural("{REGIME}.days", "a day", "{{count}} days", count=1)'


@pytest.mark.parametrize("language", ["es", "it"])
@pytest.mark.parametrize("owner", [translations.CORE, *registry.regime_names()])
def test_all_that_is_said_has_a_sound_translation_and_nothing_else_has(owner, language):
    found = update_catalogue(owner, language, write=False)

    assert found.entries
    assert (found.empty, found.doubtful, found.obsolete) == ([], [], [])


class Package:
    def __init__(self, folder):
        self.folder, self.locale = folder, folder / "locale"
        self.locale.mkdir(parents=True)

    def says(self, *calls, imports="from gridsettle.rules import message, plural"):
        (self.folder / "__init__.py").write_text("")
        (self.folder / "words.py").write_text("\n".join([imports, *calls]))

    def translates(self, code, english, spanish, name="es.po"):
        entry = f'msgctxt "{REGIME}.{code}"\nmsgid "{english}"\nmsgstr "{spanish}"\n'
        (self.locale / name).write_text(entry, "utf-8")


@pytest.fixture
def package(tmp_path, monkeypatch):
    """An installed regime, with its source and its catalogues moved to an empty package."""
    made, rulebook = Package(tmp_path / tmp_path.name), registry.rulebook(REGIME)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(rulebook, "regime", replace(rulebook.regime, package=tmp_path.name))
    yield made
    translations.translations.cache_clear()


def greeting():
    return Translator("es").text(message(f"{REGIME}.hello", "Hello {name}", name="Ana"))


def test_parts_are_merged_translations_kept_and_the_obsolete_dropped(package):
    package.says(GREETING, DAYS)
    package.translates("hello", "Hello {name}", "¡Hola, {name}!", "es.a.po")
    package.translates("gone", "Gone", "Ido", "es.b.po")

    done = update_catalogue(REGIME, "es")

    assert list(package.locale.iterdir()) == [done.path]
    assert (done.obsolete, done.doubtful) == ([f"{REGIME}.gone"], [])
    assert len(done.empty) == done.entries - 1
    assert {f"{REGIME}.days", registry.rulebook(REGIME).regime.title} <= set(done.empty)
    assert "MWh" not in done.empty
    assert greeting() == "¡Hola, Ana!"
    written = done.path.read_bytes()
    assert update_catalogue(REGIME, "es") == done._replace(obsolete=[])
    assert done.path.read_bytes() == written


def test_steps_rules_and_citations_need_translations_too(package):
    step = '@step\ndef _daily_fee():\n    """{}: a fee\n    a day."""'
    package.says(
        step.format("Annex 9"), step.format("§3"), imports="from gridsettle.rules import step"
    )
    rulebook = registry.rulebook(REGIME)

    empty = set(update_catalogue(REGIME, "es", write=False).empty)

    assert {"daily fee", "Annex 9", "a fee a day.", rulebook.regime.rules[0].about.text} < empty
    assert "Resolución SE 750/2023, annex II §2" in empty
    assert "§3" not in empty


def test_a_new_language_gets_its_own_forms_of_the_plural(package):
    package.says(DAYS)
    path = update_catalogue(REGIME, "pl").path
    text = path.read_text("utf-8")
    for form, words in enumerate(["dzień", "{count} dni", "{count} dób"]):
        text = text.replace(f'msgstr[{form}] ""', f'msgstr[{form}] "{words}"')
    path.write_text(text, "utf-8")

    assert update_catalogue(REGIME, "pl").doubtful == []
    days = [plural(f"{REGIME}.days", "a day", "{count} days", count=n) for n in (1, 2, 5)]
    assert list(map(Translator("pl").text, days)) == ["dzień", "2 dni", "5 dób"]


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("Hello {name}", "Hola"),
        ("Hello {name}", "Hola {nombre}"),
        ("Hello {name}", "Hola {name"),
        ("Goodbye {name}", "Adiós {name}"),
    ],
)
def test_a_doubtful_translation_is_kept_and_not_shown(package, english, spanish):
    package.says(GREETING)
    package.translates("hello", english, spanish)

    done = update_catalogue(REGIME, "es")

    assert done.doubtful == [f"{REGIME}.hello"]
    assert spanish in done.path.read_text("utf-8")
    assert greeting() == "Hello Ana"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (f'message("{REGIME}.hello", "Good day")', "has another text at .*words.py:2"),
        ('message("bare", "Text")', f"must be {REGIME}.NAME"),
        ('message(CODE, "Text")', "as literals"),
        (f'message("{REGIME}.glued", f"Text {{x}}")', "as literals"),
        (f'plural("{REGIME}.short", "One", count=1)', "as literals"),
    ],
)
def test_a_call_that_no_catalogue_could_serve_is_refused(package, call, cause):
    package.says(GREETING, call)

    with pytest.raises(GridsettleError, match=f"words.py:3: .*{cause}"):
        update_catalogue(REGIME, "es")
    assert not any(package.locale.iterdir())


@pytest.mark.parametrize(
    ("imports", "prefix"),
    [
        ("from gridsettle import rules", "rules."),
        ("import gridsettle.rules", "gridsettle.rules."),
        ("from gridsettle.rules import message as a_message", "a_"),
    ],
)
def test_a_message_is_found_however_it_is_imported(package, imports, prefix):
    package.says(prefix + GREETING, imports=imports)

    assert f"{REGIME}.hello" in update_catalogue(REGIME, "es", write=False).empty


@pytest.mark.parametrize("language", ["en", "../es", "zz"])
def test_the_command_takes_only_the_code_of_another_language(language):
    done = run("translate", REGIME, language)

    assert done.returncode == 1
    assert "is not the code of a language other than English" in done.stderr

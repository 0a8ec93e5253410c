"""Checking that a message can be shown in each language that ships."""

import re

from gridsettle.model.messages import Coded
from gridsettle.regimes.translations import translations

_ENGLISH = re.compile(
    r"(?<![\w/-])(the|is|not|of|and|or|with|has|give|use one|line|first)(?![\w/])"
)
_NOT_OURS = {("check-failed", "cause"), ("wrong-form", "expected")}
"""A regime may give these as plain text. Nor is a `detail` ours: it is a decoder's own words."""


def assert_translates(text, coded):
    """It has a code, each catalogue has every part of it, and no argument is English prose."""
    assert isinstance(coded, Coded), f"{text!r} has no code"
    regime = coded.code.rpartition(".")[0]
    for language in ("es", "it"):
        assert coded.code in translations(regime, language).messages, (language, coded.code)
    for name, value in coded.arguments.items():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, Coded):
                assert_translates(each.text, each)
            elif isinstance(each, str):
                assert each in text, f"{name} says more than {text!r}"
                quoted = each.startswith(("'", '"'))
                if not quoted and name != "detail" and (coded.code, name) not in _NOT_OURS:
                    assert not _ENGLISH.search(each), f"{name} of {coded.code} is {each!r}"

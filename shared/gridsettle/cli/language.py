"""The language of the command that is running, and the words that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeAlias, TypeVar

from cyclopts import Parameter

from gridsettle.model.messages import message
from gridsettle.model.results import Kind
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH, Translator

T = TypeVar("T")

Language: TypeAlias = Annotated[
    str | None,
    Parameter(
        env_var="GRIDSETTLE_LANGUAGE",
        show_env_var=False,
        help="The language to print in, such as es or it. Default: GRIDSETTLE_LANGUAGE, else en.",
    ),
]

STATUSES = {
    "complete": message("cli-complete", "complete"),
    "provisional": message("cli-provisional", "provisional"),
    "withdrawn": message("cli-withdrawn", "withdrawn"),
}
HEADERS = {
    "regime": message("cli-regime", "regime"),
    "kind": message("cli-kind", "kind"),
    "subject": message("cli-subject", "subject"),
    "period": message("cli-period", "period"),
    "status": message("cli-status", "status"),
    "value": message("cli-value", "value"),
}
MISSING = message("cli-missing", "missing")

_translator = Translator()


def with_language(command: Callable[..., T]) -> Callable[..., T]:
    """Give a command the option --language, which holds for all that it prints."""

    @wraps(command)
    def run(*arguments: Any, language: str | None = None, **options: Any) -> T:
        global _translator
        _translator = Translator(language or ENGLISH)
        return command(*arguments, **options)

    own = inspect.signature(command)
    added = inspect.Parameter(
        "language", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Language
    )
    vars(run)["__signature__"] = own.replace(parameters=[*own.parameters.values(), added])
    run.__annotations__ = command.__annotations__ | {"language": Language}
    return run


def translator() -> Translator:
    return _translator


# English output names things as options and files do. Other languages show titles and labels.


def kind_title(regime: str, kind: Kind) -> str:
    names = f"{regime} {kind.name}"
    if _translator.language == ENGLISH:
        return names
    titles = registry.rulebook(regime).regime.title, kind.title
    return f"{': '.join(_translator.label(each, regime) for each in titles)} ({names})"


def value_label(regime: str, kind: Kind, name: str) -> str:
    if _translator.language == ENGLISH or name not in kind.values:
        return name
    return _translator.label(kind.values[name].label, regime)

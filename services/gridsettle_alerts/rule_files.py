"""Reading the default rules, and a file of changes to them."""

import re
import tomllib
from collections.abc import Iterable
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.regimes import registry
from gridsettle_alerts.rules import TYPES, OnResults, OnValue, Rule

_NAME = re.compile("[A-Za-z0-9_-]{1,64}")


def load_rules(path: Path | None = None) -> dict[str, Rule]:
    """The rules that are enabled, by name. Raises `GridsettleError` with every mistake found."""
    defaults = (files(__package__) / "rules.toml").read_text(encoding="utf-8")
    tables = tomllib.loads(defaults, parse_float=Decimal)
    for name, table in _read(path).items() if path else ():
        default = tables.get(name, {})
        same_type = table.get("type") in (None, default.get("type"))
        tables[name] = default | table if same_type else table

    rules, problems = {}, []
    for name, table in tables.items():
        try:
            if rule := _rule(name, table, tables):
                rules[name] = rule
        except ValueError as error:
            problems.append(f"[{name}] {error}")
    if problems:
        raise GridsettleError(f"{path or 'the default rules'}: {'; '.join(problems)}")
    return rules


def _read(path: Path) -> dict[str, dict[str, Any]]:
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
    except OSError as error:
        raise GridsettleError(f"cannot read the alert rules in {path}: {error.strerror}") from None
    except ValueError as error:
        raise GridsettleError(f"{path} is not TOML in UTF-8: {error}") from None
    for name, table in tables.items():
        if not (isinstance(table, dict) and _NAME.fullmatch(name)):
            raise GridsettleError(
                f"{path}: {shown(name)} is not a rule: start each with a line like [loss-index], "
                "with up to 64 letters, digits, - or _"
            )
    return tables


def _rule(name: str, table: dict[str, Any], names: Iterable[str]) -> Rule | None:
    fields = dict(table)
    if "type" not in fields:
        advice = suggestion(name, set(names) - {name}, f"use one of {', '.join(TYPES)}")
        raise ValueError(f"type: required, as no default rule has this name; {advice}")
    type_name, enabled = str(fields.pop("type")), fields.pop("enabled", True)
    _require("type", [type_name], TYPES)
    if not isinstance(enabled, bool):
        raise ValueError("enabled: write true or false")
    if not enabled:
        return None
    model = TYPES[type_name]
    _require("field", fields, [field.alias or key for key, field in model.model_fields.items()])
    try:
        rule = model.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        where = f"{first['loc'][0]}: " if first["loc"] else ""
        raise ValueError(where + first["msg"].removeprefix("Value error, ")) from None
    _check_names(rule)
    return rule


def _check_names(rule: Rule) -> None:
    """A rule that names what does not exist would never fire, and nobody would know."""
    installed = registry.regime_names()
    _require("regime", [*(rule.regimes or ()), *rule.except_regimes], installed)
    rulebooks = [registry.rulebook(name) for name in rule.regimes or installed]
    kinds = [kind for rulebook in rulebooks for kind in rulebook.kinds.values()]
    if isinstance(rule, OnResults) and rule.except_kinds:
        # Of any regime, as a default rule keeps its exceptions when a user narrows its regimes.
        known = [kind for name in installed for kind in registry.rulebook(name).kinds]
        _require("kind", rule.except_kinds, known)
    if isinstance(rule, OnResults) and rule.kinds:
        _require("kind", rule.kinds, [kind.name for kind in kinds])
        kinds = [kind for kind in kinds if kind.name in rule.kinds]
    if isinstance(rule, OnValue) and rule.value is not None:
        _require("value", [rule.value], [value for kind in kinds for value in kind.values])
    if not any(map(rule.applies_to, rulebooks)):
        raise ValueError("its regimes, kinds and value leave it nothing to watch")


def _require(what: str, names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in names:
        if name not in choices:
            raise ValueError(f"{shown(name)} is not a known {what}; {suggestion(name, choices)}")

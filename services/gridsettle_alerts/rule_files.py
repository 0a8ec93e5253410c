"""Reading the rules: the general defaults, then a regime's own, then a user's changes."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.regimes import registry
from gridsettle_alerts.rules import TYPES, OnResults, OnValue, Rule

_NAME = re.compile("[A-Za-z0-9_-]{1,64}")

_Table: TypeAlias = dict[str, Any]
"""One rule, as a file writes it."""
_Versions: TypeAlias = dict[str, _Table]
"""One rule as it stands for each installed regime, whether or not it applies there."""


def load_rules(path: Path | None = None) -> dict[str, dict[str, Rule]]:
    """By regime and then name, the rules that apply.

    Raises `GridsettleError` with a file's name and every mistake found in it.
    """
    rules = _defaults()
    for name, changes in _read(path).items() if path else ():
        default = rules.get(name, {})
        rules[name] = {
            regime: _changed(default.get(regime, {}), changes) for regime in registry.regime_names()
        }
    return _parsed(rules, path or "the default rules")


def _defaults() -> dict[str, _Versions]:
    general = _read(_folder(__package__) / "rules.toml")
    own = {regime: _own_tables(regime, general) for regime in registry.regime_names()}
    rules = {}
    for name in dict.fromkeys(name for tables in (general, *own.values()) for name in tables):
        declared = {regime: tables[name] for regime, tables in own.items() if name in tables}
        # What the regimes say becomes `regimes` or `except_regimes`, which a user can then change.
        if name in general:
            off = [regime for regime, table in declared.items() if not table.get("enabled", True)]
            elsewhere, scope = general[name], {"enabled": True, "except_regimes": off}
        else:
            elsewhere, scope = next(iter(declared.values())), {"regimes": list(declared)}
        rules[name] = {regime: declared.get(regime, elsewhere) | scope for regime in own}
    return rules


def _own_tables(regime: str, general: Mapping[str, _Table]) -> dict[str, _Table]:
    """The rules that a regime's `alerts.toml` adds or changes, whole and checked."""
    path = _folder(registry.rulebook(regime).regime.package) / "alerts.toml"
    tables = {}
    for name, table in _read(path).items() if path.exists() else ():
        if table.pop("regimes", [regime]) != [regime] or "except_regimes" in table:
            raise GridsettleError(
                f"{path}: [{name}] applies to {regime} alone: leave out regimes and except_regimes"
            )
        tables[name] = _changed(general.get(name, {}), table)
    alone = {name: {regime: table | {"regimes": [regime]}} for name, table in tables.items()}
    _parsed({name: {} for name in general} | alone, path)
    return tables


def _folder(package: str) -> Path:
    return Path(str(files(package)))


def _changed(default: _Table, changes: _Table) -> _Table:
    same_type = changes.get("type") in (None, default.get("type"))
    return default | changes if same_type else changes


def _parsed(rules: Mapping[str, _Versions], source: Path | str) -> dict[str, dict[str, Rule]]:
    found: dict[str, dict[str, Rule]] = {regime: {} for regime in registry.regime_names()}
    problems = []
    for name, versions in rules.items():
        try:
            for regime, rule in _where_it_applies(name, versions, rules).items():
                found[regime][name] = rule
        except ValueError as error:
            problems.append(f"[{name}] {error}")
    if problems:
        raise GridsettleError(f"{source}: {'; '.join(problems)}")
    return found


def _where_it_applies(name: str, versions: _Versions, names: Iterable[str]) -> dict[str, Rule]:
    enabled = {
        regime: rule for regime, table in versions.items() if (rule := _rule(name, table, names))
    }
    applying = {}
    for regime, rule in enabled.items():
        if rule.takes_regime(regime):
            _check_results(rule)
            if rule.applies_to(registry.rulebook(regime)):
                applying[regime] = rule
    if enabled and not applying:
        raise ValueError("its regimes, kinds and value leave it nothing to watch")
    return applying


def _read(path: Path) -> dict[str, _Table]:
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
    except OSError as error:
        raise GridsettleError(f"cannot read the alert rules in {path}: {error.strerror}") from None
    except ValueError as error:
        raise GridsettleError(f"{path} is not TOML in UTF-8: {error}") from None
    for name, table in tables.items():
        if not (isinstance(table, dict) and _NAME.fullmatch(name)):
            raise GridsettleError(
                f"{path}: {shown(name)} is not a rule: start each with a line like [silent-feed], "
                "with up to 64 letters, digits, - or _"
            )
    return tables


def _rule(name: str, table: _Table, names: Iterable[str]) -> Rule | None:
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
    _require("regime", [*(rule.regimes or ()), *rule.except_regimes], registry.regime_names())
    return rule


def _check_results(rule: Rule) -> None:
    """A rule that names what does not exist would never fire, and nobody would know."""
    installed = registry.regime_names()
    rulebooks = [registry.rulebook(name) for name in rule.regimes or installed]
    kinds = [kind for rulebook in rulebooks for kind in rulebook.kinds.values()]
    if isinstance(rule, OnResults) and rule.except_kinds:
        # Of any regime, so that a rule can keep its exceptions when its regimes are narrowed.
        known = [kind for name in installed for kind in registry.rulebook(name).kinds]
        _require("kind", rule.except_kinds, known)
    if isinstance(rule, OnResults) and rule.kinds:
        _require("kind", rule.kinds, [kind.name for kind in kinds])
        kinds = [kind for kind in kinds if kind.name in rule.kinds]
    if isinstance(rule, OnValue) and rule.value is not None:
        _require("value", [rule.value], [value for kind in kinds for value in kind.values])


def _require(what: str, names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(dict.fromkeys(known))
    for name in names:
        if name not in choices:
            raise ValueError(f"{shown(name)} is not a known {what}; {suggestion(name, choices)}")

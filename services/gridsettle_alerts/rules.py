"""The types of rule, and the fields that each takes."""

from collections.abc import Sequence
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from gridsettle.model.fields import parse_number
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.alerts import Severity
from gridsettle_alerts.durations import parse_duration_ms

Number = Annotated[Decimal, BeforeValidator(parse_number)]
Milliseconds = Annotated[int, BeforeValidator(parse_duration_ms)]
Names = Annotated[list[str], Field(min_length=1)]


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


class Rule(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    severity: Severity = "warning"
    regimes: Names | None = None
    except_regimes: list[str] = []
    limit: int = Field(default=20, ge=1, le=1000)
    """The most alerts that it keeps open in one regime."""

    def takes_regime(self, name: str) -> bool:
        return (self.regimes is None or name in self.regimes) and name not in self.except_regimes

    def applies_to(self, rulebook: Rulebook) -> bool:
        return self.takes_regime(rulebook.name)


class Condition(Rule):
    """A rule that fires for as long as something is so."""

    for_ms: Milliseconds = Field(default=0, alias="for")
    """How long it must be so first."""


class OnResults(Rule):
    kinds: Names | None = None
    """Without it, the summary kinds."""
    except_kinds: list[str] = []
    subjects: Names | None = None

    def kinds_in(self, rulebook: Rulebook) -> list[str]:
        kinds = (k for k in rulebook.kinds.values() if k.name not in self.except_kinds)
        return [k.name for k in kinds if (k.name in self.kinds if self.kinds else k.summary)]

    def takes_subject(self, subject: str) -> bool:
        return self.subjects is None or _matches(subject, self.subjects)

    def applies_to(self, rulebook: Rulebook) -> bool:
        return super().applies_to(rulebook) and bool(self.kinds_in(rulebook))


class OnValue(OnResults):
    value: str | None = None
    """Without it, each kind's headline value."""

    def kinds_in(self, rulebook: Rulebook) -> list[str]:
        kinds = super().kinds_in(rulebook)
        return [k for k in kinds if self.value is None or self.value in rulebook.kinds[k].values]


class Restatement(OnValue):
    amount: Number | None = Field(default=None, ge=0)
    percent: Number | None = Field(default=None, ge=0)
    hold_ms: Milliseconds = Field(default=parse_duration_ms("24h"), alias="hold", gt=0)

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.amount is None and self.percent is None:
            raise ValueError("give amount, or percent, or both")
        return self


class Bounds(OnValue, Condition):
    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, or max, or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min {self.min} is above max {self.max}")
        return self


class Provisional(OnResults, Condition):
    deadline_ms: Milliseconds = Field(alias="deadline")
    """After the end of the period."""


class Silence(Condition):
    longer_than_ms: Milliseconds = Field(alias="longer_than", gt=0)


class Rejects(Condition):
    count: int = Field(ge=1, le=10_000)
    window_ms: Milliseconds = Field(alias="window", gt=0)


class Stall(Condition):
    for_ms: Milliseconds = Field(alias="for", gt=0)


class Expiry(Condition):
    within_ms: Milliseconds = Field(alias="within")
    parameters: Names = ["*"]
    except_parameters: list[str] = []

    def takes_parameter(self, name: str) -> bool:
        return _matches(name, self.parameters) and not _matches(name, self.except_parameters)


TYPES: dict[str, type[Rule]] = {
    "restatement": Restatement,
    "bounds": Bounds,
    "provisional": Provisional,
    "silence": Silence,
    "rejects": Rejects,
    "stall": Stall,
    "expiry": Expiry,
}

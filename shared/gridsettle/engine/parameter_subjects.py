"""The rule by which a parameter for a subject that no register knows waits."""

from gridsettle.engine.view import View
from gridsettle.model.facts import Fact
from gridsettle.model.messages import message
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.regime import Rule, rule


def subjects_from(register: type[Fact]) -> Rule:
    """A rule for a regime to list: its parameters' subjects are the books of this register."""
    if len(register.book) != 1:
        raise TypeError(f"the books of {register.__name__} must go by one field, the subject")

    @rule(ParameterFact)
    def parameter_subjects(view: View, name: str) -> None:
        """Parameters: an entry for a subject counts once that subject is registered."""
        for entry in view.facts(ParameterFact, name):
            if entry.subject and not view.facts(register, entry.subject):
                reason = message(
                    "unregistered-subject",
                    "the register entry of {register} {subject}, which parameter {name} is set for",
                    register=register.book[0],
                    fact=register.__name__,
                    subject=entry.subject,
                    name=name,
                    valid_from=entry.valid_from,
                )
                view.wait(1, reason, first=entry.valid_from, last=entry.valid_to)

    return parameter_subjects

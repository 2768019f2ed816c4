"""The person at the bench."""

from collections.abc import Callable

from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.link import Link

# Shows a prompt and returns the reply, or None where there is no terminal.
Prompt = Callable[[str], str | None]


class Operator:
    """The person who does what no instrument on the bench can do."""

    def __init__(self, prompt: Prompt | None = None) -> None:
        self._prompt = prompt

    def ask(self, task: str, then: str = "Press Enter when done") -> str:
        """Ask the operator to do `task`, and return what they typed.

        Raises `NotMeasured` if there is no terminal, or if the operator types "skip".
        """
        reply = None
        if self._prompt:
            reply = self._prompt(f"{task[0].upper()}{task[1:]}. {then}, or type skip: ")
        if reply is None:
            raise NotMeasured(f"someone has to {task}, and there is no terminal to ask at")
        if reply.strip().lower() == "skip":
            raise NotMeasured(f"the operator chose not to {task}")
        return reply.strip()


class OperatorLink(Link):
    """Takes the place of a connection for a role that a person fills."""

    def __init__(self, operator: Operator, role: str) -> None:
        super().__init__("operator")
        self.operator, self.role = operator, role

    @property
    def is_open(self) -> bool:
        return True

    def open(self) -> None:
        """Do nothing, because there is nothing to connect to."""

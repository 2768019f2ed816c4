"""The person at the bench."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.traces import Settings, Trace

PRESS_ENTER = "Press Enter when done"

# Shows a prompt and returns the reply, or None where there is no terminal.
Prompt = Callable[[str], str | None]
# Returns the trace in a file that was exported at these settings, or raises `NotMeasured` with the reason.
ReadExport = Callable[[Path, Settings], Trace]


def no_exports(file: Path, dialled: Settings) -> Trace:
    """Refuse an export, where there is no run to keep it in."""
    raise NotMeasured(f"{file.name} can be read only during a run")


class Operator:
    """The person who does what no instrument on the bench can do."""

    def __init__(self, prompt: Prompt | None = None) -> None:
        self._prompt = prompt
        self._gathered: list[str] | None = None

    @contextmanager
    def in_one_prompt(self) -> Iterator[None]:
        """Gather the tasks that need no answer, and ask for them together at the end."""
        tasks = self._gathered = []
        try:
            yield
        finally:
            self._gathered = None
        if tasks:
            self._ask(tasks, PRESS_ENTER, "")

    def ask(self, task: str, then: str = PRESS_ENTER, usual: str = "") -> str:
        """Ask the operator to do `task`, and return what they typed. A rehearsal takes `usual` for their reply.

        Raises `NotMeasured` if there is no terminal, or if the operator types "skip".
        """
        if self._gathered is not None and then == PRESS_ENTER:
            self._gathered.append(task)
            return ""
        return self._ask([task], then, usual)

    def _ask(self, tasks: list[str], then: str, usual: str) -> str:
        sentences = " ".join(f"{task[0].upper()}{task[1:]}." for task in tasks)
        reply, task = self._reply_to(f"{sentences} {then}, or type skip: ", usual), ", and ".join(tasks)
        if reply is None:
            raise NotMeasured(f"someone has to {task}, and there is no terminal to ask at")
        if reply.strip().lower() == "skip":
            raise NotMeasured(f"the operator chose not to {task}")
        return reply.strip()

    def _reply_to(self, text: str, usual: str) -> str | None:
        return self._prompt(text) if self._prompt else None


class RehearsedOperator(Operator):
    """Gives the usual reply to each prompt, and counts them."""

    prompts = 0

    def _reply_to(self, text: str, usual: str) -> str:
        self.prompts += 1
        return usual


class OperatorLink(Link):
    """Takes the place of a connection for a role that a person fills."""

    def __init__(self, operator: Operator, role: str, read_export: ReadExport = no_exports) -> None:
        super().__init__("operator")
        self.operator, self.role, self.read_export = operator, role, read_export

    @property
    def is_open(self) -> bool:
        return True

    def open(self) -> None:
        """Do nothing, because there is nothing to connect to."""

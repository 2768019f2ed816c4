"""A max hold while the operator turns the device, and the position that they report."""

import re
from dataclasses import dataclass, replace
from typing import Any

from pytest_uwb.bench.positioners import ROLES, is_by_hand
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.requests.turns import USUAL_SWEEP_S, HeldTurn, hold
from pytest_uwb.bench.scene import Position
from pytest_uwb.bench.stage import Stage
from pytest_uwb.declare.bench import BenchFile
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.traces import Events, Trace
from pytest_uwb.span import seconds

MIN_TURN_S = 60.0  # of a slow turn by hand
SPARE_TIME = 2.0  # the hold lasts this much longer than the turns need, for reading and typing
MAX_TRIES = 3
_NUMBER = r"([+-]?\d+(?:[.,]\d+)?)"
_FORMS = {
    "elevation_deg": rf"el[a-z]*\s*{_NUMBER}\s*(?:°|deg)?",
    "height_m": rf"(?:height\s*)?{_NUMBER}\s*m\b",
    "polarisation": r"(?:polarisation\s*)?\b(h|v)(?:orizontal|ertical)?\b",
    "azimuth_deg": rf"(?:az[a-z]*\s*)?{_NUMBER}\s*(?:°|deg)?",
}
_EXAMPLES = {"azimuth_deg": "130°", "elevation_deg": "elevation 5°", "height_m": "1.6 m", "polarisation": "horizontal"}
_MOVES = {"azimuth_deg": "the turntable", "elevation_deg": "the elevation", "height_m": "the antenna's height"}


@dataclass(frozen=True, kw_only=True)
class HeldByHand(HeldTurn):
    """Max hold while the operator turns the turntable once, in each polarisation if the mast is theirs too.

    With `seeks`, they go on to the maximum with all their axes, and type where it is. `at_rest` only holds.
    """

    seeks: bool = False

    def measure_once(self, stage: Stage, request: Request, attenuation_db: float) -> Trace:
        fastest = self.configure(stage.instruments, request, attenuation_db)
        sweep_s = self.sweep_time_s(fastest, USUAL_SWEEP_S)
        turn_s = max(self.time_at_rest_s(sweep_s) * 360 / self.resolution_deg, MIN_TURN_S)
        if self.at_rest:
            return hold(stage, fastest, sweep_s, turn_s, tuple)
        axes = axes_by_hand(stage.instruments.declared, request.scene.position)
        duration_s = SPARE_TIME * turn_s * (2 if "polarisation" in axes else 1)
        for _ in range(MAX_TRIES):
            task = f"{self._task(request, axes, turn_s)}. Max hold ends in {seconds(round(duration_s))}"
            trace = hold(stage, fastest, sweep_s, duration_s, lambda task=task: self._ask(stage, request, task))  # type: ignore[misc]
            if trace.events[0][0] <= duration_s:
                return trace
            duration_s *= 2
        raise NotMeasured(f"{MAX_TRIES} times, the max hold had ended before the operator's turn did")

    def _task(self, request: Request, axes: list[str], turn_s: float) -> str:
        moves = []
        if "azimuth_deg" in axes:
            moves.append(f"turn the turntable once round in no less than {seconds(round(turn_s))}")
        if "polarisation" in axes:
            moves.append("do the same in the other polarisation" if moves else "try both polarisations")
        if self.seeks:
            varied = " and ".join(_MOVES[axis] for axis in axes if axis in _MOVES) or "the antenna"
            moves.append(f"leave {varied} where the level is highest")
            return f"to find the maximum of the emission in {request.span}, {', then '.join(moves)}"
        home = ", ".join(f"{axis} {value}" for axis, value in request.scene.position.described().items())
        return f"to find the emissions in {request.span}, {', then '.join(moves)}, and end at {home}"

    def _ask(self, stage: Stage, request: Request, task: str) -> Events:
        operator, clock, bench = stage.instruments.operator, stage.instruments.clock, stage.instruments.declared
        start, started_s = request.scene.position, clock.now_s()
        stage.positioners.forget(by_hand=True)
        if not self.seeks:
            operator.ask(task)
            stage.positioners.note_position(start)
            return ((clock.now_s() - started_s, "done"),)
        example = " ".join(_EXAMPLES[axis] for axis in axes_by_hand(bench, start))
        then = f"Type each axis that you have moved, such as {example}"
        reply = operator.ask(task, then)
        took_s = clock.now_s() - started_s
        for _ in range(MAX_TRIES):
            try:
                stage.positioners.note_position(typed_position(reply, start, bench))
                return ((took_s, reply),)
            except ValueError as error:
                reply = operator.ask(f"give the position again: {error}", then)
        raise NotMeasured("the operator typed no position of the maximum")


def axes_by_hand(bench: BenchFile, position: Position) -> list[str]:
    """Return the fields of a position that are stated, and that the operator sets."""
    return [axis for axis in _EXAMPLES if is_by_hand(bench, ROLES[axis]) and getattr(position, axis) is not None]


def typed_position(text: str, start: Position, bench: BenchFile) -> Position:
    """Return `start` with the axes that the operator has typed. Raise ValueError with what is wrong."""
    rest = text.lower().replace("−", "-")
    typed: dict[str, Any] = {}
    for axis, form in _FORMS.items():
        if axis in axes_by_hand(bench, start) and (found := re.search(form, rest)):
            rest = rest.replace(found[0], " ", 1)
            if axis == "polarisation":
                typed[axis] = "horizontal" if found[1] == "h" else "vertical"
            else:
                typed[axis] = float(found[1].replace(",", "."))
    if rest := rest.strip(" ,;"):
        raise ValueError(f"{rest!r} is not understood")
    if "azimuth_deg" in typed:
        typed["azimuth_deg"] %= 360
    if abs(typed.get("elevation_deg", 0.0)) > 90:
        raise ValueError("an elevation lies between -90° and 90°")
    if "height_m" in typed:
        low_m, high_m = bench.instruments["mast"].heights_m or (0.0, 0.0)
        if not low_m <= typed["height_m"] <= high_m:
            raise ValueError(f"the mast's heights are {low_m:g} m to {high_m:g} m")
    return replace(start, **typed)

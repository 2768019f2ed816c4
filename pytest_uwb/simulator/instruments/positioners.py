"""Turntables and masts: the ETS-Lindgren 2090 and the maturo NCD. Neither is SCPI or reports an error."""

import re

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.simulator.instruments.scpi import VirtualInstrument
from pytest_uwb.simulator.scene import Travel
from pytest_uwb.simulator.world import World

DEGREES_PER_S = 12.0
CENTIMETRES_PER_S = 20.0
SWING_S = 3.0  # of the polariser
_FIELDS = {"turntable": "azimuth_deg", "elevation": "elevation_deg", "mast": "height_m", "tuner": "tuner_deg"}
_NUMBER = r"([+-]?\d+(?:\.\d*)?)"


class Positioner(VirtualInstrument):
    """One axis, in degrees or centimetres."""

    roles = tuple(_FIELDS)

    def __init__(self, world: World, role: str, declared: Instrument) -> None:
        super().__init__(world, role, declared)
        self.is_mast = role == "mast"
        self._scale = 100.0 if self.is_mast else 1.0
        low_m, high_m = declared.heights_m or (1.0, 4.0)
        self._limits = (100 * low_m, 100 * high_m) if self.is_mast else (-360.0, 360.0)

    @property
    def travel(self) -> Travel:
        travel: Travel = getattr(self.timeline.scene, _FIELDS[self.role])
        return travel

    @property
    def position(self) -> float:
        return self.travel.at(self.timeline.now_s) * self._scale

    @property
    def is_horizontal(self) -> bool:
        return self.timeline.scene.tilt_deg.at(self.timeline.now_s) > 45

    @property
    def is_moving(self) -> bool:
        travels = [self.travel, self.timeline.scene.tilt_deg] if self.is_mast else [self.travel]
        return any(travel.from_s <= self.timeline.now_s < travel.to_s for travel in travels)

    def seek(self, target: float, delay_s: float = 0.0, min_duration_s: float = 0.0) -> None:
        """Start a move. A target beyond the axis's limits is replaced by the limit."""
        target, from_s = min(max(target, self._limits[0]), self._limits[1]), self.timeline.now_s + delay_s
        lasts_s = max(
            abs(target - self.position) / (CENTIMETRES_PER_S if self.is_mast else DEGREES_PER_S), min_duration_s
        )
        travel = Travel(self.position / self._scale, target / self._scale, from_s, from_s + lasts_s)
        self.timeline.change(**{_FIELDS[self.role]: travel})

    def polarise(self, command: str) -> None:
        now_s, target = self.timeline.now_s, 90.0 if command == "PH" else 0.0
        tilt_deg = self.timeline.scene.tilt_deg.at(now_s)
        if self.is_mast:
            self.timeline.change(
                tilt_deg=Travel(tilt_deg, target, now_s, now_s + SWING_S * abs(target - tilt_deg) / 90)
            )

    def answer(self, line: str) -> bytes:
        command = " ".join(line.upper().split())
        if command in ("PH", "PV"):
            self.polarise(command)
        elif command == "ST":
            self.seek(self.position)
        elif (reply := self.execute(command)) is not None:
            return f"{reply}\n".encode()
        return b""

    def execute(self, command: str) -> str | None:
        raise NotImplementedError


class Ets2090(Positioner):
    """An ETS-Lindgren 2090. It reports whole numbers until it is told N2."""

    _decimals = 0
    _label = 0.0  # what the controller adds to the true position

    def execute(self, command: str) -> str | None:
        if found := re.fullmatch(f"(SK|CP) {_NUMBER}", command):
            if found[1] == "SK":
                self.seek(float(found[2]) - self._label)
            else:  # this names the present position anew, and nothing moves
                self._label = float(found[2]) - self.position
        elif command in ("N1", "N2"):
            self._decimals = int(command == "N2")
        return {
            "CP?": f"{self.position + self._label:.{self._decimals}f}",
            "*OPC?": str(int(not self.is_moving)),
            "DIR?": self._direction(),
            "P?": str(int(self.is_horizontal)),
        }.get(command)

    def _direction(self) -> str:
        if not self.is_moving or self.travel.target == self.travel.start:
            return "0"
        return "+1" if self.travel.target > self.travel.start else "-1"


class MaturoNcd(Positioner):
    """Its busy flag rises late, and even a move of no length takes time."""

    _is_selected = False

    def answer(self, line: str) -> bytes:
        if found := re.fullmatch(r"\s*LD\s+(\d{1,3})\s+DV\s*", line.upper()):
            self._is_selected = int(found[1]) == self.declared.channel
            return b""
        if not self._is_selected:
            return b"0\n" if line.strip().upper() == "BU" else b""
        return super().answer(line)

    def execute(self, command: str) -> str | None:
        if found := re.fullmatch(f"LD {_NUMBER} {'CM' if self.is_mast else 'DG'} NP GO", command):
            self.seek(float(found[1]), delay_s=0.3, min_duration_s=0.5)
        return {
            "CP": f"{self.position:.0f}",
            "RP": f"{self.position:.1f}",
            "BU": str(int(self.is_moving)),
            "P?": str(int(not self.is_horizontal)),
        }.get(command)

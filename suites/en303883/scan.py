"""The scan of the sphere (B.4) that clauses 5.6 and 5.7 share.

Each direction gets one sweep that averages over whole repetitions. The method of 5.3.2 is followed in full in the
strongest direction, and what it reads more there is added everywhere. Where other bursts in another direction could
change the verdict, it is followed in full there too.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pytest_uwb.api import Judge, MHz, NotMeasured, Piece, Span, Spectrum, ms
from pytest_uwb.arrays import Bools, Floats, from_db, to_db
from pytest_uwb.bench.scene import Position
from pytest_uwb.measurands.spectrum import line_estimates_dbm
from pytest_uwb.measurands.sphere import Sphere
from pytest_uwb.methods.density import period_sweep, repetition_time_s
from pytest_uwb.span import hertz
from pytest_uwb.verdicts.masks import Limit, Mask
from pytest_uwb.verdicts.points import CLEAR_OF_FLOOR_DB
from pytest_uwb.verdicts.results import Line

from .applicability import why_not_applicable
from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .requirements import Region
from .scan_bounds import CLOSE_DB, Aim, Bounds, Direction

POLARISATIONS: tuple[Literal["vertical", "horizontal"], ...] = ("vertical", "horizontal")
AXES = ("turntable", "elevation", "mast")
RESOLVED_DB = 12.0  # a beam that falls by more within one step is narrower than the grid


@dataclass(frozen=True)
class Pattern:
    """The mean density in each direction, both polarisations together, in mW."""

    sphere: Sphere  # by ring, azimuth and frequency
    strongest: Piece  # the reading that the others are given against, with one point for each frequency
    floor_mw: Floats | float = 0.0
    added_by_scanning_db: float = 0.0  # of a constant pattern, to each direction but not to their total
    slant_db: float = 0.0  # what a reading in one polarisation may lack of the two together

    def piece(self, power_mw: Floats, span: Span, limit_dbm: float, label: str, clause: str) -> Piece:
        """The highest of a power for each frequency, as the strongest reading and one more correction."""
        at, piece = int(np.argmax(power_mw)), self.strongest
        level_dbm, floor_dbm = (
            float(to_db(power_mw[at])),
            float(to_db(np.broadcast_to(self.floor_mw, power_mw.shape)[at])),
        )
        piece = replace(
            piece, span=span, frequency_hz=piece.frequency_hz[at : at + 1], reading=piece.reading[at : at + 1]
        )
        piece = piece.plus(label, clause, level_dbm - float(piece.level_dbm[0])).noting(method=clause)
        alone_dbm = float(to_db(from_db(level_dbm) - from_db(floor_dbm)))
        if level_dbm > limit_dbm and (level_dbm < floor_dbm + CLEAR_OF_FLOOR_DB or alone_dbm <= limit_dbm):
            piece = piece.noting(reads_high="the noise floor, not the device, may be over the limit")
        if level_dbm <= limit_dbm < level_dbm + self.slant_db:
            why = f"a slanted or circular wave has up to {self.slant_db:.0f} dB more than 5.3.2 reads of it"
            piece = piece.noting(reads_low=f"{why}: record the pattern in dBm/MHz, or scan it")
        return piece


def total_limits(transmitter: Transmitter) -> tuple[Limit, ...]:
    table = transmitter.limits.trp
    return transmitter.in_scope(transmitter.judge.mask_of(table)).limits if table else ()


def regions(transmitter: Transmitter) -> list[tuple[Region, Limit]]:
    limits = transmitter.limits
    if not limits.indirect or why_not_applicable(transmitter, "exterior-limit"):
        return []
    return [
        (region, limit)
        for region in limits.indirect
        for limit in transmitter.in_scope(
            Mask((Limit(region.range, region.max_dbm, MHz, limits.source or limits.name),))
        ).limits
    ]


def towards(sphere: Sphere, region: Region) -> Bools:
    """By ring and azimuth. A region includes its edges: a level there holds just inside it too."""
    (low, high), (left, right) = region.elevation_deg, region.azimuth_deg
    rings = (sphere.elevation_deg >= low - 1e-6) & (sphere.elevation_deg <= high + 1e-6)
    around = (sphere.azimuth_deg - left + 1e-6) % 360 <= right - left + 2e-6
    return np.asarray(rings[:, None] & (around | (np.abs(sphere.elevation_deg) == 90)[:, None]))


class Scan:
    def __init__(self, transmitter: Transmitter) -> None:
        """Over every range that either clause has a limit for, so that the second finds its traces taken."""
        bench, limits, antenna = transmitter.bench, transmitter.limits, transmitter.device.antenna
        if lacking := [f"instruments.{role}" for role in AXES if not bench.has(role)]:
            raise NotMeasured(f"a scan needs a live bench with {', '.join(lacking)}, or the mode's recorded pattern:")
        if antenna.beam == "steerable" and not (
            antenna.cycle_time_s or (antenna.dwell_time_s and antenna.scan_duty_factor)
        ):
            raise NotMeasured("a scanning beam is measured for a whole cycle: the device file lacks antenna.cycle_time")
        repetition_time_s(transmitter.mode)
        self.transmitter = replace(
            transmitter, mode=transmitter.mode.model_copy(update={"repetition_time_s": bench.period_s})
        )
        spans = [limit.span for limit in (*total_limits(transmitter), *(limit for _, limit in regions(transmitter)))]
        span = Span(min(spans).low, max(span.high for span in spans))
        quarter = int(np.ceil(90 / limits.angular_step_deg - 1e-9))
        self.is_half = limits.sphere == "half"
        self.grid = Sphere(np.zeros((quarter * (2 - self.is_half) + 1, 4 * quarter)), self.is_half)

        sweep = period_sweep(repetition_time_s(self.transmitter.mode), hold=False)
        bench = bench.on(*(path for path in bench.paths if path.is_open))
        if not bench.chosen:
            raise NotMeasured("a scan needs a radiated path")
        self.spectra: dict[Direction, Spectrum] = {}
        for side in range(len(POLARISATIONS)):
            for ring, elevation_deg in list(enumerate(self.grid.elevation_deg))[:: (-1) ** side]:
                # There and back again, which winds up no cable. A pole is one direction.
                for azimuth in range(1 if abs(elevation_deg) == 90 else 4 * quarter)[:: (-1) ** ring]:
                    spectrum = bench.at(self._position(side, ring, azimuth)).measure(span, sweep)
                    if not spectrum.pieces:
                        raise NotMeasured(f"the scan has a hole: {spectrum.gaps[0].reason}")
                    self.spectra[side, ring, azimuth] = spectrum

    def _position(self, side: int, ring: int, azimuth: int) -> Position:
        """Tilting the device down is raising the antenna (B.5.1.4.1)."""
        sign = -1 if self.transmitter.bench.declared.instruments["elevation"].moves == "device" else 1
        elevation_deg = round(sign * float(self.grid.elevation_deg[ring]), 1) + 0.0
        return Position(round(float(self.grid.azimuth_deg[azimuth]), 1), elevation_deg, None, POLARISATIONS[side])

    def pattern(self, span: Span, aim: Aim) -> Pattern:
        transmitter, bench = self.transmitter, self.transmitter.bench
        parts = {key: spectrum.within(span) for key, spectrum in self.spectra.items()}
        if gap := next((gap for part in parts.values() for gap in part.gaps), None):
            raise NotMeasured(f"the scan has a hole: {gap.reason}")
        traces = {key: part.stitched() for key, part in parts.items()}
        best = max(traces, key=lambda key: traces[key][1].max())
        frequency_hz, best_dbm = traces[best]
        mean_mw = np.zeros((len(POLARISATIONS), *self.grid.power.shape, len(frequency_hz)))
        for (side, ring, azimuth), trace in traces.items():
            is_pole = abs(self.grid.elevation_deg[ring]) == 90
            mean_mw[side, ring, slice(None) if is_pole else azimuth] = from_db(np.interp(frequency_hz, *trace))

        full, at = self._in_full(span, best).highest()
        added_db = max(float(full.level_dbm[at] - best_dbm.max()), 0.0)
        line_db = float(line_estimates_dbm(best_dbm).max() - best_dbm.max())  # a line between two points reads low
        turning_db = self._turning_db(added_db - line_db)
        top = parts[best].highest()[0]
        floor_dbm = np.interp(frequency_hz, top.frequency_hz, bench.floor(top))

        # The total of a constant pattern is an upper bound already.
        is_bounded = transmitter.limits.averaging == "1-ms" and not (turning_db and aim.towards is None)
        most_db = float(to_db(repetition_time_s(transmitter.mode) / ms)) if is_bounded else 0.0
        bounds = Bounds(mean_mw, added_db, most_db + line_db if most_db > 0 else 0.0, self.is_half)
        bounds.settle(best, mean_mw[best] * from_db(added_db))
        closer, room_db = [full], _room_db(transmitter, top)
        while direction := bounds.undecided(aim, room_db):
            found = self._in_full(span, direction)
            closer += found.pieces
            bounds.settle(direction, _as_pattern(found, frequency_hz, mean_mw[direction]))

        piece = replace(top, frequency_hz=frequency_hz, reading=np.interp(frequency_hz, top.frequency_hz, top.reading))
        pieces = [*(one for part in parts.values() for one in part.pieces), *closer]
        piece = replace(piece, evidence=tuple(dict.fromkeys(name for one in pieces for name in one.evidence)))
        piece = piece.plus(f"from the mean over a repetition to the density of {full.method}", full.method, added_db)
        piece = piece.doubting(doubt for one in pieces for doubt in one.doubts)
        for one in closer:
            piece = piece.noting(reads_high="; ".join(one.reads_high), reads_low="; ".join(one.reads_low))
        if (antenna := transmitter.device.antenna).beam != "fixed":
            note = f"a {antenna.pattern} pattern, measured for a whole cycle of its beam in each direction (A.4)"
            piece = piece.noting(warning=note)
        if (most_dbm := bounds.figure_dbm(aim, bounds.most_mw)) > bounds.figure_dbm(aim, bounds.likely_mw) + CLOSE_DB:
            note = f"with other bursts in the directions not measured in full, at most {most_dbm:.1f} dBm/MHz"
            piece = piece.noting(warning=note)
        floor_mw = np.nan_to_num(len(POLARISATIONS) * from_db(floor_dbm + added_db))
        sphere = bounds.sphere(bounds.likely_mw)
        return Pattern(sphere, resolved(piece, sphere), floor_mw, turning_db)

    def _in_full(self, span: Span, direction: Direction) -> Spectrum:
        side, ring, azimuth = direction
        azimuth *= bool(abs(self.grid.elevation_deg[ring]) != 90)
        bench = self.transmitter.bench.at(self._position(side, ring, azimuth))
        return mean_density(self.transmitter.on(bench), span, Mask()).within(span).whole()

    def _turning_db(self, added_db: float) -> float:
        """A.4.3. A constant pattern only turns, which changes no total. Its bursts add only what their share tells."""
        antenna, duty_cycle = self.transmitter.device.antenna, self.transmitter.mode.duty_cycle
        if antenna.beam == "fixed" or antenna.pattern != "constant" or not duty_cycle:
            return 0.0
        return max(added_db + float(to_db(duty_cycle)), 0.0)


def _room_db(transmitter: Transmitter, piece: Piece) -> float:
    """What the decision rule takes off the margin."""
    rules = transmitter.judge.rules
    most_db = 0.0 if rules.guarded else rules.standard.most_db(piece.frequency_hz, piece.path.is_conducted)
    return max(float((np.nan_to_num(piece.uncertainty_db) - most_db).max()), 0.0)


def _as_pattern(found: Spectrum, frequency_hz: Floats, mean_mw: Floats) -> Floats:
    """The held sweep on the scan's points, lifted to what the close looks have read at its top."""
    sweeps = Spectrum(tuple(piece for piece in found.pieces if len(piece.reading) > 1) or found.pieces)
    power_mw = np.maximum(from_db(np.interp(frequency_hz, *sweeps.stitched())), mean_mw)
    piece, at = found.highest()
    return np.asarray(power_mw * max(float(from_db(piece.level_dbm[at])) / power_mw.max(), 1.0))


def resolved(piece: Piece, sphere: Sphere) -> Piece:
    """With a doubt if the strongest beam is so narrow that the grid may have missed its top, or made too much of it."""
    power = sphere.power.max(axis=2)
    ring, azimuth = np.unravel_index(np.argmax(power), power.shape)
    rings = [power[other].max() for other in (ring - 1, ring + 1) if 0 <= other < len(power)]
    beside = min(max(rings), max(power[ring, azimuth - 1], power[ring, (azimuth + 1) % power.shape[1]]))
    if to_db(power[ring, azimuth] / max(beside, 1e-30)) <= RESOLVED_DB:
        return piece
    return piece.doubting([f"the beam is narrower than steps of {sphere.step_deg:g}° resolve: lower angular_step"])


def plot(judge: Judge, sphere: Sphere, frequency_hz: float, at: int, unit: str, *limits: Line) -> None:
    """Two cuts: the highest level of each ring, and of each azimuth."""
    level = np.round(to_db(sphere.power[:, :, at]), 2)
    rings = Line(
        label="highest by elevation",
        kind="trace",
        x=sphere.elevation_deg.tolist()[::-1],
        y=level.max(axis=1).tolist()[::-1],
    )
    order = np.argsort((sphere.azimuth_deg + 180) % 360)
    around_deg = (sphere.azimuth_deg[order] + 180) % 360 - 180
    around = Line(label="highest by azimuth", kind="trace", x=around_deg.tolist(), y=level.max(axis=0)[order].tolist())
    judge.plot(f"Pattern at {hertz(frequency_hz)}", "°", unit, rings, *(limits or [around]))

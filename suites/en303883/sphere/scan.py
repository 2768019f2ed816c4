"""The scan of the sphere (5.6.2.2, steps 1 to 5, and B.4), which clauses 5.6 and 5.7 share.

Each direction gets one sweep that averages over whole repetitions. The method of 5.3.2 is followed in full in the
strongest direction, and what it reads more there is added everywhere. Where other bursts in another direction could
change the verdict, it is followed in full there too.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import Literal

import numpy as np

from pytest_uwb.api import Mask, NotMeasured, Piece, Position, Span, Spectrum, ms
from pytest_uwb.api.formulas import Floats, Sphere, count_to_cover, from_db, line_estimates_dbm, to_db

from ..emissions.mean_density import mean_density
from ..emissions.peak_density import peak_density
from ..emissions.transmitter import Transmitter
from ..requirements import Region
from .bounds import CLOSE_DB, Bounds, Direction
from .pattern import Pattern, doubt_if_beam_unresolved
from .regions import Target, indirect_limits, is_in_region, trp_limits

POLARISATIONS: tuple[Literal["vertical", "horizontal"], ...] = ("vertical", "horizontal")
AXES = ("turntable", "elevation", "mast")


class Scan:
    """A sweep in each direction, over every range that either clause has a limit for. The second finds them taken."""

    def __init__(self, transmitter: Transmitter) -> None:
        _check_bench(transmitter)
        # A.4: a beam that scans is watched for a whole cycle.
        period_s = max(transmitter.repetition_time_s, transmitter.bench.period_s or 0.0)
        self.transmitter = transmitter.with_mode(repetition_time_s=period_s)
        self.grid = _empty_grid(transmitter.limits.angular_step_deg, transmitter.limits.sphere == "half")

        limits = [*trp_limits(transmitter), *(limit for _, limit in indirect_limits(transmitter))]
        span = reduce(Span.hull, (limit.span for limit in limits))
        sweep = self.transmitter.mean_sweep()
        radiated = [path for path in transmitter.bench.paths if path.is_open]
        if not radiated:
            raise NotMeasured("a scan needs a radiated path")
        self.spectra: dict[Direction, Spectrum] = {}
        for direction in self._directions():
            spectrum = transmitter.bench.on(*radiated).at(self._position(direction)).measure(span, sweep)
            if not spectrum.pieces:
                raise NotMeasured(f"the scan has a hole: {spectrum.gaps[0].reason}")
            self.spectra[direction] = spectrum

    def _directions(self) -> Iterator[Direction]:
        """Yield the directions there and back again, which winds up no cable. A pole is one direction."""
        rings, azimuths = self.grid.power.shape
        for polarisation in range(len(POLARISATIONS)):
            for ring in _there_or_back(rings, polarisation):
                for azimuth in _there_or_back(1 if self.grid.is_pole(ring) else azimuths, ring):
                    yield polarisation, ring, azimuth

    def _position(self, direction: Direction) -> Position:
        polarisation, ring, azimuth = direction
        elevation_deg = float(self.grid.elevation_deg[ring])
        if self.transmitter.bench.declared.instruments["elevation"].moves == "device":
            elevation_deg = -elevation_deg  # tilting the device down is raising the antenna (B.5.1.4.1)
        azimuth_deg = 0.0 if self.grid.is_pole(ring) else float(self.grid.azimuth_deg[azimuth])
        # Adding 0.0 turns -0.0 into 0.0, so that the horizon has one name in the evidence.
        return Position(round(azimuth_deg, 1), round(elevation_deg, 1) + 0.0, None, POLARISATIONS[polarisation])

    def pattern(self, span: Span, target: Target) -> Pattern:
        """Return the mean density of 5.3.2 over a span in each direction, as closely as the target needs it."""
        sweeps = self._sweeps_within(span)
        strongest, frequency_hz, mean_mw = self._on_one_axis(sweeps)
        strongest_dbm = to_db(mean_mw[strongest])
        top, _ = sweeps[strongest].highest()

        # Step 4, in the strongest direction.
        full, at = self._follow_5_3_2(span, strongest).highest()
        added_db = max(float(full.level_dbm[at] - strongest_dbm.max()), 0.0)
        line_db = float(line_estimates_dbm(strongest_dbm).max() - strongest_dbm.max())  # lost between two points
        scanning_db = self._added_by_scanning_db(added_db - line_db)
        most_db = self._most_over_mean_db(line_db)
        if scanning_db and target.region is None:  # the total of a constant pattern is an upper bound already
            most_db = 0.0
        bounds = Bounds(mean_mw, added_db, most_db, self.grid.is_half)
        bounds.set_measured(strongest, mean_mw[strongest] * from_db(added_db))

        # Step 4, in each other direction whose bursts could change the verdict.
        in_full = [full]
        while direction := bounds.next_to_measure(target, self._excess_uncertainty_db(top)):
            density = self._follow_5_3_2(span, direction)
            in_full += density.pieces
            bounds.set_measured(direction, _on_scan_points(density, frequency_hz, mean_mw[direction]))

        piece = replace(top, frequency_hz=frequency_hz, reading=np.interp(frequency_hz, top.frequency_hz, top.reading))
        piece = piece.plus(f"from the mean over a repetition to the density of {full.method}", full.method, added_db)
        piece = _resting_on(piece, [one for sweep in sweeps.values() for one in sweep.pieces], in_full)
        piece = self._with_warnings(piece, bounds, target)
        floor_dbm = np.interp(frequency_hz, top.frequency_hz, self.transmitter.bench.floor(top))
        floor_mw = np.nan_to_num(len(POLARISATIONS) * from_db(floor_dbm + added_db))
        sphere = bounds.sphere(bounds.likely_mw)
        return Pattern(sphere, doubt_if_beam_unresolved(piece, sphere), floor_mw, scanning_db)

    def highest_peak(self, span: Span, region: Region) -> Piece:
        """Return the highest peak density of 5.3.4 towards a region in dBm/50 MHz, both polarisations together."""
        is_inside, peaks = is_in_region(self.grid, region), {}
        for direction in (one for one in self._directions() if is_inside[one[1:]]):
            there = self.transmitter.on(self.transmitter.bench.at(self._position(direction)))
            peaks[direction] = peak_density(there, span).within(span).whole()
        strongest, _, power_mw = self._on_one_axis(peaks)
        top, at = peaks[strongest].highest()
        added_db = float(to_db(power_mw.sum(axis=0).max()) - top.level_dbm[at])
        piece = top.point(at, span).plus(
            "from this direction to the highest sum of both polarisations", "5.7", added_db
        )
        pieces = [one for peak in peaks.values() for one in peak.pieces if one.covers]
        return piece.citing(*pieces).bounded_like(*pieces).noting(method="5.7")

    def _sweeps_within(self, span: Span) -> dict[Direction, Spectrum]:
        sweeps = {direction: spectrum.within(span) for direction, spectrum in self.spectra.items()}
        for sweep in sweeps.values():
            if sweep.gaps:
                raise NotMeasured(f"the scan has a hole: {sweep.gaps[0].reason}")
        return sweeps

    def _on_one_axis(self, sweeps: dict[Direction, Spectrum]) -> tuple[Direction, Floats, Floats]:
        """Return the strongest direction, its frequencies in Hz, and the power in mW at those in every direction."""
        traces = {direction: sweep.stitched() for direction, sweep in sweeps.items()}
        strongest = max(traces, key=lambda direction: traces[direction][1].max())
        frequency_hz = traces[strongest][0]
        mean_mw = np.zeros((len(POLARISATIONS), *self.grid.power.shape, len(frequency_hz)))
        for (polarisation, ring, azimuth), trace in traces.items():
            azimuths = slice(None) if self.grid.is_pole(ring) else azimuth
            mean_mw[polarisation, ring, azimuths] = from_db(np.interp(frequency_hz, *trace))
        return strongest, frequency_hz, mean_mw

    def _follow_5_3_2(self, span: Span, direction: Direction) -> Spectrum:
        there = self.transmitter.on(self.transmitter.bench.at(self._position(direction)))
        return mean_density(there, span, Mask()).within(span).whole()

    def _most_over_mean_db(self, line_db: float) -> float:
        """Return how far the worst millisecond can lie over a sweep's mean. It is 0 dB if the two are the same."""
        period_s = self.transmitter.repetition_time_s
        if self.transmitter.limits.averaging != "1-ms" or period_s <= 1 * ms:
            return 0.0
        return float(to_db(period_s / ms)) + line_db

    def _added_by_scanning_db(self, added_db: float) -> float:
        """A.4.3: a constant pattern only turns, which changes no total. Its bursts add only what their share tells."""
        antenna = self.transmitter.device.antenna
        duty_cycle = self.transmitter.judge.mode.duty_cycle
        if antenna.beam == "fixed" or antenna.pattern != "constant" or not duty_cycle:
            return 0.0
        return max(added_db + float(to_db(duty_cycle)), 0.0)

    def _excess_uncertainty_db(self, piece: Piece) -> float:
        """Return what the decision rule takes off the margin."""
        rules = self.transmitter.judge.rules
        allowed_db = 0.0 if rules.guarded else rules.standard.most_db(piece.frequency_hz, piece.path.is_conducted)
        return max(float((np.nan_to_num(piece.uncertainty_db) - allowed_db).max()), 0.0)

    def _with_warnings(self, piece: Piece, bounds: Bounds, target: Target) -> Piece:
        antenna = self.transmitter.device.antenna
        if antenna.beam != "fixed":
            warning = f"a {antenna.pattern} pattern, measured for a whole cycle of its beam in each direction (A.4)"
            piece = piece.noting(warning=warning)
        most_dbm = bounds.judged_dbm(target, bounds.most_mw)
        if most_dbm > bounds.judged_dbm(target, bounds.likely_mw) + CLOSE_DB:
            warning = f"with other bursts in the directions not measured in full, at most {most_dbm:.1f} dBm/MHz"
            piece = piece.noting(warning=warning)
        return piece


def _check_bench(transmitter: Transmitter) -> None:
    lacking = [f"instruments.{role}" for role in AXES if not transmitter.bench.has(role)]
    if lacking:
        raise NotMeasured(f"a scan needs a live bench with {', '.join(lacking)}, or the mode's recorded pattern:")
    antenna = transmitter.device.antenna
    is_cycle_known = antenna.cycle_time_s or (antenna.dwell_time_s and antenna.scan_duty_factor)
    if antenna.beam == "steerable" and not is_cycle_known:
        raise NotMeasured("a scanning beam is measured for a whole cycle: the device file lacks antenna.cycle_time")


def _empty_grid(step_deg: float, is_half: bool) -> Sphere:
    """Step 3: steps of at most X°, with a ring on the horizon."""
    steps_in_90_deg = count_to_cover(90, step_deg)
    rings = steps_in_90_deg + 1 if is_half else 2 * steps_in_90_deg + 1
    return Sphere(np.zeros((rings, 4 * steps_in_90_deg)), is_half)


def _there_or_back(count: int, turn: int) -> range:
    if turn % 2:
        return range(count)[::-1]
    return range(count)


def _resting_on(piece: Piece, sweeps: list[Piece], in_full: list[Piece]) -> Piece:
    """Return a reading with the evidence and the doubts of the sweeps, and the bounds of the full measurements too."""
    everything = [*sweeps, *in_full]
    piece = piece.citing(*everything).doubting(doubt for one in everything for doubt in one.doubts)
    return piece.bounded_like(*in_full)


def _on_scan_points(density: Spectrum, frequency_hz: Floats, mean_mw: Floats) -> Floats:
    """Return the max hold of 5.3.2 on the scan's points, raised to what its highest point reads closely."""
    sweeps = Spectrum(tuple(piece for piece in density.pieces if len(piece.reading) > 1) or density.pieces)
    power_mw = np.maximum(from_db(np.interp(frequency_hz, *sweeps.stitched())), mean_mw)
    top, at = density.highest()
    return np.asarray(power_mw * max(float(from_db(top.level_dbm[at])) / power_mw.max(), 1.0))

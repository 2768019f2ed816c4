"""A path of the bench with its tables loaded: the corrections from a reading to e.i.r.p."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.calibration import parts, propagation, uncertainty
from pytest_uwb.calibration.curve import Curve, load_curve
from pytest_uwb.calibration.validity import Validity as Validity
from pytest_uwb.declare.bench import Feed, Path, Site, SubstitutionFeed
from pytest_uwb.declare.device import Antenna
from pytest_uwb.declare.tables import Tabulated
from pytest_uwb.doubts import COMPRESSION, Doubt
from pytest_uwb.errors import NotMeasured
from pytest_uwb.readers.files import Reader
from pytest_uwb.span import EVERYWHERE, Span, hertz

COMPRESSION_ROOM_DB = 6  # that an amplifier's output keeps from its 1 dB point
NO_EIRP = ("fixture", "reverberation", "loop")  # such a path gives no e.i.r.p. by itself
BY_ATTENUATION = ("substitution", "pre-substitution")  # such a path is corrected by its site attenuation


@dataclass(frozen=True, eq=False)
class Correction:
    """A term that is added to the reading. `db` gives its value at frequencies in Hz."""

    label: str
    clause: str
    db: Callable[[Floats], Floats]

    @classmethod
    def constant(cls, label: str, clause: str, db: float) -> "Correction":
        """Return a term that is the same at every frequency."""
        return cls(label, clause, lambda frequency_hz: np.full_like(frequency_hz, db))


class CalibratedFeed:
    """The way from the generator's connector to an antenna's e.i.r.p., with its tables loaded."""

    def __init__(self, feed: Feed, path: str, today: datetime.date, readers: Sequence[Reader]) -> None:
        self.validity = Validity()
        tables = [(+1, feed.antenna.gain), *((+1, one.gain) if one.gain else (-1, one.loss) for one in feed.chain)]
        self._curves = [(sign, load_curve(table, readers)) for sign, table in tables if table]
        dates = [("antenna", feed.antenna.calibrated_until)]
        dates += [(one.name or f"chain element {n}", one.calibrated_until) for n, one in enumerate(feed.chain, start=1)]
        self.multiplier = feed.multiplier if isinstance(feed, SubstitutionFeed) else None
        self._output = load_curve(self.multiplier.output, readers) if self.multiplier else None
        if self.multiplier:
            dates.append((self.multiplier.name, self.multiplier.calibrated_until))
        for name, until in dates:
            self.validity.check(f"the calibration of path {path}'s substitution {name}", until, today)

    def gain_db(self, frequency_hz: float) -> float:
        """Return the gain of the chain and the antenna in dB. A multiplier is no part of it."""
        return sum(sign * _value_at(curve, frequency_hz) for sign, curve in self._curves)

    def multiplier_output_dbm(self, frequency_hz: float) -> float:
        """Return the calibrated level in dBm that the multiplier gives at this output frequency."""
        assert self._output is not None
        return _value_at(self._output, frequency_hz)


def _value_at(curve: Curve, frequency_hz: float) -> float:
    if not curve.span.holds(Span(frequency_hz, frequency_hz)):
        raise NotMeasured(f"{curve.origin} covers {curve.span}, not {hertz(frequency_hz)}")
    return float(curve(np.array([frequency_hz]))[0])


class CalibratedPath:
    """A path of the bench, with the corrections from a reading to e.i.r.p. and with their uncertainty.

    A radiated path follows formula B.5 of EN 303 883-1, and a conducted one its clause B.3. A fixture's corrections
    lack its coupling, and a path that `needs_attenuation` has none: the bench measures both.
    """

    def __init__(
        self, declared: Path, site: Site, eut_antenna: Antenna, today: datetime.date, readers: Sequence[Reader] = ()
    ) -> None:
        self.declared, self.name, self.method = declared, declared.name, declared.method
        self.is_conducted = declared.method == "conducted"
        self.validity = Validity()
        self.warnings: list[str] = []
        self.lacks: str | None = None  # why this path cannot serve this device at all
        self.curves: list[Curve] = []
        self.corrections: list[Correction] = []
        self.is_open = declared.method in ("radiated", "eirp", *BY_ATTENUATION)  # direction matters
        self.needs_attenuation = declared.method in BY_ATTENUATION and not declared.site_attenuation
        self.has_mixer = any(element.mixer for element in declared.chain)
        feed = declared.substitution
        self.feed = CalibratedFeed(feed, self.name, today, readers) if feed and feed.antenna.gain else None
        self._readers = readers
        self._amplifiers: list[tuple[str, float, int]] = []  # name, 1 dB point, and where the terms behind it start

        self._add_radiating_part(site, eut_antenna, today)
        before_chain = len(self.corrections)
        self._add_chain(today)
        self.chain_corrections = self.corrections[before_chain:]  # one for each element of the chain
        self._chain = self.corrections
        if declared.offset_db:
            self.corrections.append(Correction.constant("stated offset", "", declared.offset_db))
        if declared.method in BY_ATTENUATION:  # the site attenuation holds the antenna and the chain
            self.corrections = []
            if declared.site_attenuation:
                self._add("site attenuation", "TS 103 052 4.2", declared.site_attenuation, +1)
        if declared.method == "fixture":
            self.validity.doubts += [figure.fault for figure in self.fixture_figures if figure.fault]

        self._sizes_m = self._sum_of_sizes_m(eut_antenna)

    def _sum_of_sizes_m(self, eut_antenna: Antenna) -> float:
        """Return d1 + d2 of the two antennas, or 0 if the range length does not matter."""
        sizes_m = (eut_antenna.size_m, self.declared.antenna.size_m)
        if self.method in ("radiated", *BY_ATTENUATION) and None in sizes_m:
            self.warnings.append("the range length is not checked in full (table B.4): an antenna's size is not stated")
        if not (self.declared.distance_m and self.is_open):
            return 0.0
        return sum(size_m or 0.0 for size_m in sizes_m)

    def _add_radiating_part(self, site: Site, eut_antenna: Antenna, today: datetime.date) -> None:
        """Add what lies before the chain: the test antenna on its site, or for a cable the antenna of the device."""
        antenna = self.declared.antenna
        if self.method in ("radiated", "loop") and (antenna.gain or antenna.factor or antenna.magnetic_factor):
            self._add_antenna()
            self.validity.check(f"the calibration of path {self.name}'s antenna", antenna.calibrated_until, today)
        if self.is_conducted:
            self._add_eut_antenna(eut_antenna)
        else:
            self.validity.check("the site's verification", site.verified_until, today, "verification")

    def _add_chain(self, today: datetime.date) -> None:
        clause = "B.3" if self.is_conducted else "B.5"
        for n, element in enumerate(self.declared.chain, start=1):
            name = element.name or f"chain element {n}"
            if element.loss:
                self._add(f"loss of {name}", clause, element.loss, +1)
            if element.gain:
                self._add(f"gain of {name}", clause, element.gain, -1)
            if element.compression_dbm is not None:
                self._amplifiers.append((name, element.compression_dbm, len(self.corrections)))
            self.validity.check(f"the calibration of path {self.name}'s {name}", element.calibrated_until, today)

    def _curve(self, declared: Tabulated) -> Curve:
        self.curves.append(load_curve(declared, self._readers))
        self.warnings += self.curves[-1].warnings
        return self.curves[-1]

    def _add(self, label: str, clause: str, declared: Tabulated, sign: int) -> None:
        curve = self._curve(declared)
        self.corrections.append(Correction(f"{label} ({curve.origin})", clause, lambda f: sign * curve(f)))

    def _add_antenna(self) -> None:
        antenna, distance_m = self.declared.antenna, self.declared.distance_m
        assert distance_m is not None
        if antenna.gain:
            label = f"free-space loss over {distance_m:g} m"
            self.corrections.append(Correction(label, "B.5", lambda f: propagation.free_space_loss_db(f, distance_m)))
            self._add("gain of the test antenna", "B.5", antenna.gain, -1)
        if antenna.factor:
            self.corrections.append(Correction.constant("dBm to dBµV", "B.5", -propagation.DBUV_TO_DBM))
            self._add("antenna factor", "B.5", antenna.factor, +1)
            self.corrections.append(self.field_correction())
        if antenna.magnetic_factor:
            self.corrections.append(Correction.constant("dBm to dBµV", "B.5", -propagation.DBUV_TO_DBM))
            self._add("magnetic antenna factor", "B.5", antenna.magnetic_factor, +1)
            self.corrections.append(Correction.constant("dBµA/m to dBµV/m", "B.5", propagation.FREE_SPACE_DB_OHM))

    def _add_eut_antenna(self, antenna: Antenna) -> None:
        if antenna.gain is None:
            self.lacks = f"conducted path {self.name} needs antenna.gain in the device file"
            return
        self._add("gain of the device's antenna", "B.3", antenna.gain, +1)
        if antenna.vswr is None:
            self.warnings.append("no mismatch loss is added (B.3): the device file does not state antenna.vswr")
            return
        vswr = self._curve(antenna.vswr)
        label = f"mismatch loss ({vswr.origin})"
        self.corrections.append(Correction(label, "B.7", lambda f: propagation.mismatch_loss_db(vswr(f))))

    def field_correction(self) -> Correction:
        """Return the term from a field strength in dBµV/m, at the path's distance, to e.i.r.p. in dBm."""
        distance_m = self.declared.distance_m
        assert distance_m is not None
        if self.method == "loop":  # it is in the near field, so its levels stay in dBµV/m
            return Correction.constant(f"field strength at {distance_m:g} m", "B.5", 0.0)
        label = f"field strength at {distance_m:g} m to e.i.r.p."
        return Correction.constant(label, "B.5", propagation.field_to_eirp_db(distance_m))

    def covered(self, span: Span) -> Span | None:
        """Return the part of a span that lies in the path's range and in every one of its tables."""
        part = None if self.lacks else span.overlap(self.declared.range)
        for curve in self.curves:
            part = part and part.overlap(curve.span)
        return part

    def shortfall(self, span: Span) -> str | None:
        """Return why the path does not cover a span that its range touches, or None if it does."""
        if not span.overlap(self.declared.range):
            return None
        short = [f"{curve.origin} covers {curve.span}" for curve in self.curves if not curve.span.holds(span)]
        if self.lacks or not short:
            return self.lacks
        return f"on path {self.name}, only {' and '.join(short)}"

    def compression(self, frequency_hz: Floats, reading_dbm: Floats) -> list[str]:
        """Return a doubt for each amplifier whose output comes too near to its 1 dB point at these readings."""
        return [
            Doubt(f"{name} on path {self.name} was driven within {COMPRESSION_ROOM_DB} dB of compression", COMPRESSION)
            for name, headroom_db in self.headrooms_db(frequency_hz, reading_dbm)
            if headroom_db < COMPRESSION_ROOM_DB
        ]

    def headrooms_db(self, frequency_hz: Floats, reading_dbm: Floats) -> list[tuple[str, float]]:
        """Return each amplifier's name, and how far its output stays under its 1 dB point at these readings."""
        found = []
        for name, compression_dbm, behind in self._amplifiers:
            output_dbm = reading_dbm + sum(term.db(frequency_hz) for term in self._chain[behind:])
            found.append((name, compression_dbm - float(output_dbm.max())))
        return found

    def range_ratio(self, frequency_hz: Floats) -> Floats:
        """Return the range length over (d1 + d2)²/λ. It is infinite where no antenna's size is known."""
        if not self._sizes_m or self.declared.distance_m is None:
            return np.full_like(frequency_hz, np.inf)
        return propagation.range_ratio(frequency_hz, self.declared.distance_m, self._sizes_m)

    def too_close_above_hz(self) -> float:
        """Return the frequency from which the range is shorter than table B.4 of EN 303 883-1 allows."""
        return float(self.range_ratio(np.ones(1))[0]) / uncertainty.SHORTEST_RANGE

    @property
    def fixture_figures(self) -> list[parts.FixtureFigure]:
        """The figures of a fixture's validation (TS 103 052 6.9), as the bench file states them."""
        return parts.fixture_figures(self.declared)

    def outside_bands(self) -> list[tuple[Span, str]]:
        """Return the ranges outside the band of a connector, a waveguide or a mixer, each with its doubt."""
        return [
            (outside, f"{part} is used outside its band ({band})")
            for band, part in parts.part_bands(self.declared)
            for outside in EVERYWHERE.without([band])
        ]

    def too_close(self) -> list[tuple[Span, str]]:
        """Return the range in which the path is shorter than EN 303 883-1 table B.4 allows, if any, with its doubt."""
        near_hz = self.too_close_above_hz()
        if near_hz == np.inf:
            return []
        return [(Span(near_hz, np.inf), f"above {hertz(near_hz)}, path {self.name} is shorter than table B.4 allows")]

    def voids(self) -> list[tuple[Span, str]]:
        """Return the ranges in which a reading proves nothing, each with its doubt."""
        return self.outside_bands() + self.too_close()

    def uncertainty_db(self, frequency_hz: Floats) -> Floats:
        """Return the expanded uncertainty with the term of EN 303 883-1 table B.4. NaN means that none is stated."""
        if self.declared.uncertainty is None:
            return np.full_like(frequency_hz, np.nan)
        added_db = uncertainty.range_length_db(self.range_ratio(frequency_hz))
        return uncertainty.expanded_db(self.declared.uncertainty, added_db)

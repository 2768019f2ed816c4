"""The mode under test with its operating frequency range (clause 5.2). Most clauses start from that."""

from functools import cached_property

import numpy as np

from pytest_uwb.api import Edges, Emission, Limit, Mask, MHz, NotMeasured, Span, Spectrum, merged
from pytest_uwb.api.formulas import CLEAR_SNR_DB

from ..limits import UwbLimits
from . import other_emissions
from .domains import measured_domain
from .mean_density import sweep_mean_density

EDGE_HZ = 2 * MHz  # from the last point over the threshold to the edge itself
BEYOND_TRACE_HZ = 10 * MHz  # for which an emission that runs off a trace is taken to go on


class Transmitter(Emission[UwbLimits]):
    """The emission of one mode, with the ranges that this standard derives from it."""

    @cached_property
    def _claimed_mask(self) -> Mask:
        return Mask.of(self.limits.mean_psd, self.judge.mitigations.claimed)

    @cached_property
    def permitted(self) -> Span | None:
        """The permitted range as the limits state it, or else the segments of the mask that hold the declared band."""
        mask = self._claimed_mask.closed(measured_domain(self.band.high))
        return self.limits.permitted_range or mask.range_holding(self.band)

    @cached_property
    def window(self) -> Span:
        """Where the operating range is looked for. Each range counts on its own (5.2.1), even on a shared trace."""
        return self.search_window(self.permitted)

    @cached_property
    def ofr(self) -> Edges:
        """f_L and f_H: where the mean density lies X dB under its highest level (5.2.1 and 5.2.2)."""
        found = self.search_edges(self._own_density, self.window, self.limits.x_db)
        # Ours: another emission (annex D) is no edge. It may be a single line, or lie outside the declared band.
        suspects = found.span.without([(found.body or found.span).widened(EDGE_HZ)])
        expected = self.band.widened(self.band.width / 2)
        if not (expected.overlap(self.permitted or expected) or expected).holds(found.span):
            suspects = merged([*suspects, *found.span.without([self.band])])
        threshold = Mask(tuple(Limit(span, found.threshold_dbm) for span in suspects))
        own, others = other_emissions.split(self, found.spectrum, threshold)
        if others.pieces:
            return self.edges(own, self.limits.x_db)
        return found

    def _own_density(self, span: Span) -> Spectrum:
        in_band = self._claimed_mask.within(self.permitted or self.band)
        return other_emissions.without_other_emissions(self, sweep_mean_density(self, span), in_band)

    def warn_if_x_is_unconfirmed(self) -> None:
        """Mark the results from here on if they rest on a value of X that no source confirms."""
        if "x_db" in self.limits.unconfirmed:
            warning = f"the operating range is taken {self.limits.x_db:g} dB down, which is unconfirmed"
            self.judge.warn(warning, unconfirmed=True)

    def operating_range(self) -> Span:
        """Return the operating range, or else the declared band, for a clause that only needs to know where it lies."""
        return self.range_or_band(lambda: self.ofr)

    def in_scope(self, mask: Mask) -> Mask:
        """Return the part of a mask that 5.3 judges. With `scope: operating-range`, clause 5.5 has the rest."""
        if self.limits.scope == "whole":
            return mask.closed(measured_domain(self.band.high))
        judged = self.judged_range()
        if judged != self.permitted:
            self.warn_if_x_is_unconfirmed()
        return mask.within(judged)

    def judged_range(self) -> Span:
        """Return the permitted range, widened to the operating range or to as much of that as was seen."""
        judged = self.operating_range().hull(self.permitted or self.band)
        try:
            ofr = self.ofr
        except NotMeasured:
            return judged
        if not (ofr.doubts and ofr.inner):
            return judged
        judged = judged.hull(ofr.inner)

        # What runs off a trace goes on beyond it, where the mask then finds a gap. A flat trace says nothing of that.
        _, level_dbm = ofr.spectrum.stitched()
        if not ofr.runs_off or np.ptp(level_dbm[np.isfinite(level_dbm)]) <= CLEAR_SNR_DB:
            return judged
        if ofr.inner.low <= ofr.span.low:
            judged = judged.hull(Span.at(ofr.span.low - BEYOND_TRACE_HZ))
        if ofr.inner.high >= ofr.span.high:
            judged = judged.hull(Span.at(ofr.span.high + BEYOND_TRACE_HZ))
        return judged

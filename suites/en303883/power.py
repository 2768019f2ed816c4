"""Mean e.i.r.p. by the methods of clause 5.3.1. Clause 5.3.3 can derive the peak from it."""

from pytest_uwb.api import NotMeasured, Span, Spectrum
from pytest_uwb.arrays import to_db
from pytest_uwb.methods.edges import edges
from pytest_uwb.methods.peaks import on_share
from pytest_uwb.methods.power import channel_power, mean_spectrum, metered

from .duty import with_measured_duty
from .transmitter import Transmitter


def chosen(transmitter: Transmitter, by_analyser: str, *by_meter: str) -> str:
    """The method that the mode names; or else the analyser's, if the bench has one."""
    named = [method for method in transmitter.mode.methods if method in (by_analyser, *by_meter)]
    only_meter = transmitter.bench.has("power_meter") and not transmitter.bench.has("analyser")
    return named[0] if named else by_meter[0] if only_meter else by_analyser


def duty(transmitter: Transmitter) -> tuple[float, str, str]:
    """In dB; why the true figure may be lower; and whether it is measured or declared."""
    mode, origin = with_measured_duty(transmitter)
    share, why = on_share(mode)
    if share is None:
        raise NotMeasured(f"mode {mode.name} of the device file does not state duty_cycle")
    return float(to_db(share)), why, origin


def mean_eirp(transmitter: Transmitter, method: str) -> Spectrum:
    bench, mode, band = transmitter.bench, transmitter.mode, transmitter.band
    if method == "5.3.1.4":
        return Spectrum((metered(bench, band, mode, "rms").noting(method=method),))
    if method == "5.3.1.5":
        duty_db, why, origin = duty(transmitter)
        piece = metered(bench, band, mode, "peak").plus("duty cycle (formula 3)", method, duty_db)
        return Spectrum((piece.noting(method=method, warning=origin, reads_high=why),))
    span, doubts = _channel(transmitter)
    power = channel_power(mean_spectrum(bench, span, mode), span, mode, method)
    return power.each(lambda piece: piece.doubting(doubts))


def _channel(transmitter: Transmitter) -> tuple[Span, tuple[str, ...]]:
    """f_L to f_H: from clause 5.2, or from this method's own trace where no recording suits that clause."""
    transmitter.note_x_db()
    try:
        found = transmitter.ofr
    except NotMeasured:
        own = mean_spectrum(transmitter.bench, transmitter.window, transmitter.mode)
        found = edges(transmitter.bench, own, transmitter.band, transmitter.limits.x_db)
    return found.span, found.doubts

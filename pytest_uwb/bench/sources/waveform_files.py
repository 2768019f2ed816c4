"""From a waveform's file and its entry in the device file to something that answers requests."""

from collections.abc import Sequence

from pytest_uwb.bench.sources.apparatus import apparatus_of
from pytest_uwb.bench.sources.waveforms import SampledWaveform
from pytest_uwb.declare.device import Mode, Recording
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.readers.files import Reader, from_lab
from pytest_uwb.readers.waveforms.captures import is_waveform, read_waveform
from pytest_uwb.span import hertz

_WAVEFORM_KEYS = {"datatype", "sample_rate", "full_scale", "periodic", "bandwidth", "jitter", "field", "if_output"}
_TRACE_KEYS = {"frequency_unit", "unit", "rbw", "vbw", "detector", "trace_mode", "sweep_time"}


def read_as_waveform(recording: Recording, mode: Mode, readers: Sequence[Reader]) -> SampledWaveform | None:
    """Return the recording as a waveform, or None if it is an analyser's export.

    A fault of the entry raises KeyProblem, and a fault of the file InputError.
    """
    stated = {Recording.model_fields[name].alias or name for name in recording.model_fields_set}
    file = recording.file
    if not stated & _WAVEFORM_KEYS and (not is_waveform(file) or from_lab(file, readers) is not None):
        return None
    if stated & _TRACE_KEYS and stated & _WAVEFORM_KEYS and not is_waveform(file):
        raise KeyProblem(f"{file.name} is no waveform, and this key is for one", min(stated & _WAVEFORM_KEYS))
    centre_hz = None if recording.if_output else recording.centre_hz
    waveform = read_waveform(
        file, recording.column, recording.sample_rate_hz, centre_hz, recording.full_scale_dbm, recording.datatype
    )
    if misplaced := sorted(stated & _TRACE_KEYS):
        raise KeyProblem(f"{file.name} is a waveform, and this key is for an analyser's trace", misplaced[0])
    if recording.bandwidth_hz:
        waveform = waveform.within(recording.bandwidth_hz)
    apparatus = apparatus_of(recording, waveform)
    held = SampledWaveform(waveform, file.name, mode.repetition_time_s, recording.periodic, apparatus)
    if not held.span.width:
        cause = f"the samples of {file.name} reach {hertz(waveform.band.high)}, and hold nothing of this passband"
        raise KeyProblem(cause, "if_output" if recording.if_output else "field" if recording.field else "jitter")
    return held

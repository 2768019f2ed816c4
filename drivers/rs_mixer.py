"""The external mixer of an R&S analyser (option B21). A reset leaves its type, harmonic and bias as they were."""

from .mixer import Mixer
from .scpi import Scpi
from .setting import Setting, Value, agrees, integer, number

MIXER, BAND = Setting("MIX"), Setting("MIX:HARM:BAND")
PORTS = Setting("MIX:PORT")
HARMONIC, HARMONIC_TYPE = Setting("MIX:HARM"), Setting("MIX:HARM:TYPE")
HIGH_RANGE = Setting("MIX:HARM:HIGH:STAT")  # some bands have a second range, with another harmonic
BIAS, HIGH_RANGE_BIAS = Setting("MIX:BIAS"), Setting("MIX:BIAS:HIGH")
LOSS, HIGH_RANGE_LOSS = Setting("MIX:LOSS"), Setting("MIX:LOSS:HIGH")


def select_mixer(analyser: Scpi, mixer: Mixer, ports: int | None) -> dict[Setting, Value]:
    """Set up the mixer with no conversion loss, and return the settings that must stay so.

    With no `ports`, the analyser keeps the port type that it has.
    """
    fixed: dict[Setting, Value] = {MIXER: True, BAND: mixer.band.upper()}
    analyser.set_and_verify(fixed)
    # These two are read first, as the band's preset may change them.
    replies = analyser.read([PORTS, BIAS])
    if mixer.bias_a is None and not agrees(0, replies[BIAS]):
        # Either it is another mixer's, or this one is deaf without it.
        left_ma = number(replies[BIAS]) * 1e3
        raise analyser.error(f"its mixer bias is {left_ma:g} mA: state the mixer's bias: in the bench file, or 0 mA")
    fixed |= _set_harmonic(analyser, mixer.harmonic)
    fixed |= {PORTS: ports or integer(replies[PORTS]), BIAS: mixer.bias_a or 0, LOSS: 0}
    analyser.set_and_verify({setting: fixed[setting] for setting in (PORTS, BIAS, LOSS)})
    return fixed | analyser.set_if_fitted({HIGH_RANGE_BIAS: mixer.bias_a or 0, HIGH_RANGE_LOSS: 0})


def _set_harmonic(analyser: Scpi, harmonic: int | None) -> dict[Setting, Value]:
    """Restore the band's preset. Then select the stated harmonic, if there is one, for the whole band."""
    analyser.send("MIX:HARM:BAND:PRES")
    in_force = integer(analyser.read([HARMONIC])[HARMONIC])
    if harmonic is None:
        return {HARMONIC: in_force}
    if harmonic != in_force:
        analyser.set_and_verify({HARMONIC_TYPE: "ODD" if harmonic % 2 else "EVEN"})
        analyser.set_if_fitted({HARMONIC: harmonic})  # where the type alone selects it, it is only read back
    return {HARMONIC: harmonic} | analyser.set_if_fitted({HIGH_RANGE: False})

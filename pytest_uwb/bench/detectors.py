"""An analyser without an RMS detector. That is no fault: some methods have another way."""

from pytest_uwb.bench.spectrum import Spectrum
from pytest_uwb.errors import NoRmsDetector


def lacks_rms(answer: Spectrum) -> bool:
    """From the answer to a request for it, so that a replay takes the same turn. Some analysers ignore the command."""
    is_refused = any(gap.kind == NoRmsDetector.kind for gap in answer.gaps)
    return is_refused or any(piece.settings.detector != "rms" for piece in answer.pieces)

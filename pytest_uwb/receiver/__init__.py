"""A spectrum analyser in software, for sampled waveforms.

The capture is first converted down to the band that is asked for (`downconversion`). A bank of Gaussian filters
then gives the power over time at many frequencies (`filter_bank`), and a detector reduces that to a trace.

Two conventions hold in this package. A *frame* is one output sample of all the filters, as in a short-time Fourier
transform, and the *hop* is the time from one frame to the next. A name that ends in `_rbws` is normalised to the
filter's 3 dB width: a frequency or a rate is divided by the RBW, and a time is multiplied by it.
"""

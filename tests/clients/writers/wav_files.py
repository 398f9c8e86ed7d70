"""WAV, by SciPy."""

import numpy as np
import scipy.io.wavfile

from .common import numbered, saved


def wav(rng, signals, dt):
    matrix = np.column_stack(list(signals.values())).astype(next(iter(signals.values())).dtype)
    if matrix.dtype.name not in ("uint8", "int16", "int32", "float32", "float64"):
        matrix = matrix.astype("int16")
    zero, scale = {"uint8": (128, 128), "int16": (0, 2**15), "int32": (0, 2**31)}.get(
        matrix.dtype.name, (0, 1)
    )
    file = saved(lambda file: scipy.io.wavfile.write(file, round(1 / dt), matrix))
    return file, numbered((matrix.astype(float) - zero) / scale)

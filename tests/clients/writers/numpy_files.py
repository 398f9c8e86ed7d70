"""NumPy's own files."""

import numpy as np

from .common import durations, numbered, pick, saved, timed, timing_variables


def numpy(rng, signals, dt):
    order = pick(rng, "<", ">")
    arrays = {
        name: values.astype(values.dtype.newbyteorder(order)) for name, values in timed(signals, dt).items()
    }
    records = np.rec.fromarrays(list(arrays.values()), names=list(arrays), aligned=rng.random() < 0.5)
    arrays = {name: arrays[name] for name in signals} | timing_variables(rng, signals, dt)
    writers = [lambda file: np.savez(file, **arrays), lambda file: np.savez_compressed(file, **arrays)]
    return saved(pick(rng, *writers, lambda file: np.save(file, records))), signals


def numpy_field_of_axes(rng, signals, dt):
    matrix = np.column_stack(list(signals.values()))
    records = np.empty(len(matrix), [("elapsed", "m8[us]"), ("acc", matrix.dtype, matrix.shape[1:])])
    records["elapsed"], records["acc"] = durations(signals, dt), matrix
    save = pick(rng, np.save, np.savez)
    return saved(lambda file: save(file, records)), {f"acc_{k + 1}": axis for k, axis in enumerate(matrix.T)}


def numpy_matrix(rng, signals, dt):
    matrix = np.array(np.column_stack(list(timed(signals, dt).values())), order=pick(rng, "C", "F"))
    return saved(lambda file: np.save(file, matrix)), numbered(matrix[:, 1:])

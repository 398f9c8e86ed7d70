"""MATLAB files, by SciPy and hdf5storage."""

import hdf5storage
import numpy as np
import scipy.io

from .common import SECONDS_IN, pick, saved, saved_by_name, timed, timing_variables


def struct_array(structs):
    array = np.empty((1, len(structs)), dtype=[(field, object) for field in structs[0]])
    for place, fields in enumerate(structs):
        array[0, place] = tuple(fields.values())
    return array


def matlab_struct_a_signal(rng, signals, dt):
    t, unit = timed(signals, dt)["t"], pick(rng, *SECONDS_IN)
    axes = [{"Name": "", "Data": factor * t / SECONDS_IN[unit], "Unit": unit} for factor in (3, 1)]
    curves = [{"Name": name, "Data": values, "Unit": "V", "XIndex": 2} for name, values in signals.items()]
    scope = [{"values": values, "dimensions": 1, "label": name} for name, values in signals.items()]
    variables = pick(
        rng,
        {"rec": {"X": struct_array(axes), "Y": struct_array(curves)}},
        {"Scope": {"time": t, "signals": struct_array(scope), "blockName": "rig/Scope"}},
        {name: {"time": t, "signals": {"values": values, "label": ""}} for name, values in signals.items()},
        {name: {"t": t, "y": values} for name, values in signals.items()},
    )
    return saved(lambda file: scipy.io.savemat(file, variables)), signals


def matlab(rng, signals, dt):
    variables = signals | timing_variables(rng, signals, dt)
    variables = pick(rng, variables, {"run": variables}, {"rig": {"run": variables}, "gains": [1.0, 2.0]})
    options = {"do_compression": rng.random() < 0.5, "oned_as": pick(rng, "row", "column")}
    return saved(lambda file: scipy.io.savemat(file, variables, **options)), signals


def matlab_7_3(rng, signals, dt):
    variables = pick(rng, timed(signals, dt), {"run": signals | timing_variables(rng, signals, dt)})
    return saved_by_name(
        lambda path: hdf5storage.savemat(path, variables, store_python_metadata=False), "mat"
    ), signals


def matlab_runs(rng, runs, dt):
    structs = [timed(run, dt) for run in runs]
    variables = pick(rng, {"data": struct_array(structs)}, {f"test{k}": run for k, run in enumerate(structs)})
    return saved(lambda file: scipy.io.savemat(file, variables)), runs

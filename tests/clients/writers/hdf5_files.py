"""HDF5 and netCDF, by h5py."""

import h5py
import numpy as np

from .common import SECONDS_IN, pick, saved, timed, timing_variables, with_an_extra_signal

SPELLED = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds", "min": "minutes"}


def hdf5(rng, signals, dt):
    def write(buffer):
        with h5py.File(buffer, "w", libver=pick(rng, "earliest", "v110", "latest")) as file:
            group = pick(rng, lambda: file, lambda: file.create_group("bench/run"))()
            for name, value in timing_variables(rng, signals, dt).items():
                (group if np.ndim(value) else pick(rng, group, group.attrs))[name] = value
            group["spare"] = pick(rng, h5py.Empty("f8"), np.zeros(0), h5py.SoftLink("/nowhere"))
            for name, values in signals.items():
                packing = pick(
                    rng,
                    {},
                    {"compression": "gzip", "shuffle": True, "chunks": (5,)},
                    {"compression": "lzf"},
                    {"compression": "gzip", "chunks": (3,), "maxshape": (None,)},
                )
                dataset = group.create_dataset(name, data=values, **packing)
                dataset.attrs.update(
                    {"unit": "V"} | {f"remark {k}": "x" * 40 for k in range(rng.integers(7))}
                )

    return saved(write), signals


def hdf5_group_a_signal(rng, signals, dt):
    def write(buffer):
        t, unit = timed(signals, dt)["t"], pick(rng, *SECONDS_IN)
        with h5py.File(buffer, "w", libver=pick(rng, "earliest", "latest")) as file:
            for name, values in signals.items():
                if rng.random() < 0.3:
                    file[name] = np.rec.fromarrays([t, values], names=["time", "value"])
                    continue
                file[f"{name}/{pick(rng, 'value', 'data')}"] = values
                file.create_dataset(f"{name}/time", data=t / SECONDS_IN[unit]).attrs["units"] = unit

    return saved(write), signals


def hdf5_records(rng, signals, dt):
    halves = {name: values.astype("f2") for name, values in signals.items()}
    signals = pick(rng, signals, halves)
    columns = timed(signals, dt)
    records = np.rec.fromarrays(list(columns.values()), names=list(columns), aligned=rng.random() < 0.5)

    def write(buffer):
        with h5py.File(buffer, "w", libver=pick(rng, "earliest", "latest")) as file:
            for name, values in pick(rng, {"table": records}, columns).items():
                file.create_dataset(name, data=values, compression=pick(rng, None, "gzip"))

    return saved(write), signals


def netcdf(rng, signals, dt):
    """In netCDF's conventions: times since a date, packed numbers and fill values."""
    unit, expected = pick(rng, *SPELLED), {}

    def write(buffer):
        with h5py.File(buffer, "w") as file:
            axis = file.create_dataset(
                pick(rng, "time", "obs"), data=timed(signals, dt)["t"] / SECONDS_IN[unit]
            )
            if rng.random() < 0.7:
                axis.make_scale()
                axis.attrs["units"] = f"{SPELLED[unit]} since 2026-03-01 12:00:00"
            else:
                axis[:] = 0
                axis.make_scale("This is a netCDF dimension but not a netCDF variable.        60")
                file.attrs["fs"] = 1 / dt
            for name, values in signals.items():
                fill = values.dtype.type({"f": -999.9, "i": -127, "u": 255}[values.dtype.kind])
                stored, factor = values.copy(), pick(rng, 1.0, 0.25)
                stored[len(stored) // 2] = fill
                dataset = file.create_dataset(name, data=stored)
                dataset.dims[0].attach_scale(axis)
                dataset.attrs.update(
                    {pick(rng, "_FillValue", "missing_value"): [fill], "scale_factor": factor}
                )
                expected[name] = np.where(stored == fill, np.nan, factor * stored.astype(float))

    return saved(write), expected


def hdf5_runs(rng, runs, dt):
    def write(buffer):
        word, has_group_a_signal = pick(rng, "shot_", "K100"), len(runs[0]) > 1 and rng.random() < 0.5
        with h5py.File(buffer, "w") as file:
            file.attrs["dt"] = dt
            for number, run in enumerate(with_an_extra_signal(rng, runs)):
                for name, values in run.items():
                    file[f"{word}{number}/{name}" + "/values" * has_group_a_signal] = values

    return saved(write), runs

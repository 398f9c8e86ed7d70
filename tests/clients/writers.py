"""Each format's usual library writes named signals, with its settings drawn at random.

A writer returns the file, and the values that a reader must find in it.
Those in `OF_RUNS` take and return several runs.
"""

import io
import struct
import tempfile
from pathlib import Path

import asammdf
import h5py
import hdf5storage
import nptdms
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.io.wavfile
import xlwt
from odf import opendocument, table, text

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
SPELLED = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds", "min": "minutes"}
START = np.datetime64("2026-03-01T12:00:00", "us")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def saved_by_name(write, ending):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"run.{ending}"
        write(str(path))
        return path.read_bytes()


def timed(signals, dt):
    return {"t": dt * np.arange(len(next(iter(signals.values())))), **signals}


def durations(signals, dt, unit="us"):
    return np.round(timed(signals, dt)["t"] / SECONDS_IN[unit]).astype(f"m8[{unit}]")


def pieces(rng, length):
    return np.array_split(np.arange(length), rng.integers(1, 4))


def tdms(rng, signals, dt):
    def write(file):
        with nptdms.TdmsWriter(file, version=pick(rng, 4712, 4713)) as writer:
            for piece in pieces(rng, len(timed(signals, dt)["t"])):
                channels = [
                    nptdms.ChannelObject("it's a run", name, values[piece], properties[name])
                    for name, values in signals.items()
                ]
                writer.write_segment(channels)

    unit = pick(rng, *SECONDS_IN)
    properties = {name: {"wf_increment": dt / SECONDS_IN[unit], "wf_xunit_string": unit} for name in signals}
    for name in [name for name, values in signals.items() if values.dtype.kind == "i"]:
        properties[name] |= {
            "NI_Number_Of_Scales": 2,
            "NI_Scale[0]_Scale_Type": "Polynomial",
            "NI_Scale[0]_Polynomial_Coefficients_Size": 3,
            **{f"NI_Scale[0]_Polynomial_Coefficients[{k}]": 0.5**k for k in range(3)},
            "NI_Scale[1]_Scale_Type": "Linear",
            "NI_Scale[1]_Linear_Slope": 0.25,
            "NI_Scale[1]_Linear_Y_Intercept": -3.0,
            "NI_Scale[1]_Linear_Input_Source": 0,
        }
    return read_by_nptdms(saved(write))


def read_by_nptdms(file):
    channels = nptdms.TdmsFile.read(io.BytesIO(file)).groups()[0].channels()
    return file, {channel.name: channel[:] for channel in channels}


def tdms_as_labview_writes(rng, signals, dt):
    """Big-endian, interleaved and raw DAQmx segments, which npTDMS reads but cannot write."""
    order, layout = pick(rng, "<", ">"), pick(rng, "in turn", "interleaved", "daqmx")
    length = len(timed(signals, dt)["t"]) // 2
    types = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8"]
    daqmx_types = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"]
    record = np.dtype([(name, order + values.dtype.str[1:]) for name, values in signals.items()])

    def pack(form, *values):
        return struct.pack(order + form, *values)

    def string(words):
        return pack("I", len(words.encode())) + words.encode()

    def channel(name):
        kind, offset = record.fields[name]
        properties = [string("wf_increment") + pack("Id", 10, dt)]
        if layout == "daqmx":
            scaler = pack("6I", 1, daqmx_types.index(kind.str[1:]), 0, offset, 0, 0)
            index = pack("3IQ", 0x1269, 0xFFFFFFFF, 1, length) + scaler + pack("2I", 1, record.itemsize)
            properties += [
                string("NI_Number_Of_Scales") + pack("2I", 7, 2),
                string("NI_Scale[1]_Scale_Type") + pack("I", 0x20) + string("Linear"),
                string("NI_Scale[1]_Linear_Slope") + pack("Id", 10, 0.5),
                string("NI_Scale[1]_Linear_Y_Intercept") + pack("Id", 10, 2.0),
                string("NI_Scale[1]_Linear_Input_Source") + pack("2I", 7, 0),
            ]
        else:
            index = pack("3IQ", 20, 1 + types.index(kind.str[1:]), 1, length)
        return string(f"/'g'/'{name}'") + index + pack("I", len(properties)) + b"".join(properties)

    def segment(contents, metadata, part):
        records = np.rec.fromarrays([values[part] for values in signals.values()], dtype=record)
        data = (
            b"".join(records[name].tobytes() for name in signals)
            if layout == "in turn"
            else records.tobytes()
        )
        contents |= {"in turn": 0, "interleaved": 32, "daqmx": 128}[layout] | 64 * (order == ">")
        lengths = pack("IQQ", 4713, len(metadata) + len(data), len(metadata))
        return b"TDSm" + struct.pack("<I", contents) + lengths + metadata + data

    metadata = pack("I", len(signals)) + b"".join(map(channel, signals))
    return read_by_nptdms(segment(14, metadata, slice(length)) + segment(8, b"", slice(length, 2 * length)))


def tdms_groups(rng, signals, dt):
    """Each group has some of the signals, and a start or time stamps of its own."""
    names, lead = list(signals), int(rng.integers(0, 4))
    is_stamped = lead == 0 and rng.random() < 0.7
    channels = []
    for group, part, delay in (("Dev1", names[:1], 0), ("Dev2", names[1:], lead)):
        stamps = START + durations(signals, dt)
        waveform = {} if is_stamped else {"wf_increment": dt, "wf_start_time": stamps[delay]}
        channels += [nptdms.ChannelObject(group, "Time", stamps)] * is_stamped
        channels += [nptdms.ChannelObject(group, name, signals[name][delay:], waveform) for name in part]
    return tdms_segment(channels), {name: values[lead:] for name, values in signals.items()}


def tdms_segment(channels):
    def write(file):
        with nptdms.TdmsWriter(file) as writer:
            writer.write_segment(channels)

    return saved(write)


def mdf(rng, signals, dt):
    t, file = timed(signals, dt)["t"], asammdf.MDF(version=pick(rng, "4.00", "4.10", "4.11"))
    file.configure(write_fragment_size=pick(rng, 256, 1 << 20))
    conversions = [
        None,
        {"a": 0.5, "b": -4.0},
        {"P1": 0.0, "P2": 3.0, "P3": 1.0, "P4": 0.0, "P5": 0.0, "P6": 4.0},
        {"raw_0": -64.0, "phys_0": 0.0, "raw_1": 64.0, "phys_1": 16.0, "interpolation": True},
        {
            **{"lower_0": -128, "upper_0": -1, "text_0": {"a": 0.5, "b": -4.0}},
            **{"lower_1": 0, "upper_1": 120, "text_1": {"a": 2.0, "b": 1.0}},
            **{"lower_2": 121, "upper_2": 127, "text_2": b"error", "default_addr": b""},
        },
    ]
    ranges = {"lower_0": -120, "upper_0": 0, "phys_0": 1.5, "lower_1": 0, "upper_1": 50, "phys_1": 2.5}
    by_kind = {"i": conversions, "u": [None], "f": [None]}
    if rng.random() < 0.3:
        signals = {name: np.round(values / 50) * 50 for name, values in signals.items()}
        by_kind["f"] = [ranges | {"default": 9.0}]
    channels = [
        asammdf.Signal(values, t, name=name, conversion=pick(rng, *by_kind[values.dtype.kind]))
        for name, values in signals.items()
    ]
    for group in pick(rng, [channels], [channels[:1], channels[1:]]):
        file.append(group)
    compression = 0 if file.version == "4.00" else pick(rng, 0, 1, 2)
    written = saved_by_name(lambda path: file.save(path, compression=compression), "mf4")
    if compression == 0 and rng.random() < 0.5:
        written = unfinalised(written)
    return written, {name: file.get(name).samples for name in signals}


def unfinalised(file):
    """A logger counts its records and sizes its last blocks only when it closes the file."""
    file = bytearray(b"UnFinMF " + file[8:60] + struct.pack("<H", 5) + file[62:])

    def links(block):
        return struct.unpack_from(f"<{struct.unpack_from('<Q', file, block + 16)[0]}Q", file, block + 24)

    group = links(64)[0]
    while group:
        group, channels, data, _ = links(group)
        last = links(data)[-1] if file[data : data + 4] == b"##DL" else data
        struct.pack_into("<Q", file, last + 8, 24)
        struct.pack_into("<Q", file, channels + 32 + 8 * len(links(channels)), 0)
    return bytes(file)


def parquet(rng, signals, dt):
    columns = timed(signals, dt)
    if rng.random() < 0.5:
        stamps = np.datetime64("2026-03-01", "us") + np.round(1e6 * columns["t"]).astype("m8[us]")
        columns["t"] = pa.array(stamps).cast(pa.timestamp(pick(rng, "us", "ns"), pick(rng, None, "UTC")))
    elif rng.random() < 0.7:
        columns["t"] = durations(signals, dt, pick(rng, "ms", "us", "ns"))
    length = len(columns["t"])
    columns["state"] = [pick(rng, "running", "run-in", "idle", None) for _ in range(length)]
    has_dictionary = rng.random() < 0.5
    encodings = {
        name: pick(rng, "PLAIN", "BYTE_STREAM_SPLIT" if values.dtype.kind == "f" else "DELTA_BINARY_PACKED")
        for name, values in signals.items()
    } | {"state": pick(rng, "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY")}
    options = {
        "compression": pick(rng, "none", "snappy", "zstd", "gzip", "lz4"),
        "row_group_size": pick(rng, 17, 1000),
        "data_page_version": pick(rng, "1.0", "2.0"),
        "data_page_size": pick(rng, 64, None),
        "write_batch_size": 8,
        "use_dictionary": has_dictionary,
        "column_encoding": None if has_dictionary else encodings,
        "use_deprecated_int96_timestamps": rng.random() < 0.2,
    }
    return saved(lambda file: pq.write_table(pa.table(columns), file, **options)), signals


def time_index(rng, signals, dt):
    length, step = len(timed(signals, dt)["t"]), round(1000 * dt)
    name = pick(rng, None, "time", "since trigger")
    return pick(
        rng,
        pd.Index(durations(signals, dt, pick(rng, "ms", "us", "ns")), name=name),
        pd.Index(START + durations(signals, dt), name=name),
        pd.Index(timed(signals, dt)["t"], name=pick(rng, None, "t")),
        pd.RangeIndex(0, length * step, step, name=pick(rng, "time_ms", "Zeit [ms]")),
    )


def parquet_from_pandas(rng, signals, dt):
    frame = pd.DataFrame(signals)
    if rng.random() < 0.8:
        frame.index = time_index(rng, signals, dt)
    else:
        frame.attrs = pick(rng, {"fs": 1 / dt}, {"dt": 1000 * dt, "time_unit": "ms"})
    return saved(frame.to_parquet), signals


def timing_variables(rng, signals, dt):
    """The ways in which variables beside the signals give their times."""
    unit, t = pick(rng, *SECONDS_IN), timed(signals, dt)["t"]
    return pick(
        rng,
        {"t": t},
        {"time": t / SECONDS_IN[unit], "time_unit": unit},
        {"fs": 1 / dt, "operator": "Kim"},
        {"Ts": dt},
        {f"dt_{unit}": dt / SECONDS_IN[unit]},
        {"sample_rate": 1e-3 / dt, "sample_rate_unit": "kHz"},
    )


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


def wav(rng, signals, dt):
    matrix = np.column_stack(list(signals.values())).astype(next(iter(signals.values())).dtype)
    if matrix.dtype.name not in ("uint8", "int16", "int32", "float32", "float64"):
        matrix = matrix.astype("int16")
    zero, scale = {"uint8": (128, 128), "int16": (0, 2**15), "int32": (0, 2**31)}.get(
        matrix.dtype.name, (0, 1)
    )
    file = saved(lambda file: scipy.io.wavfile.write(file, round(1 / dt), matrix))
    return file, numbered((matrix.astype(float) - zero) / scale)


def numbered(matrix):
    return {f"x{place + 1}": column for place, column in enumerate(matrix.T)}


def sheet_rows(signals, dt):
    columns = timed(signals, dt)
    return [["Bench 4 – über"], list(columns), *np.column_stack(list(columns.values())).tolist()]


def xls(_, signals, dt):
    workbook = xlwt.Workbook()
    sheet, notes = workbook.add_sheet("data"), workbook.add_sheet("notes")
    for row, cells in enumerate(sheet_rows(signals, dt)):
        # Enough text to fill several records of shared strings.
        notes.write(row, 0, "aé€"[row % 3] * (200 + 7 * row))
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    return saved(workbook.save), signals


def xlsx(_, signals, dt):
    workbook = openpyxl.Workbook()
    for cells in sheet_rows(signals, dt):
        workbook.active.append(cells)
    file = saved(workbook.save)
    # It keeps only 16 digits.
    rows = list(openpyxl.load_workbook(io.BytesIO(file)).active.values)[2:]
    return file, dict(zip(signals, np.array(rows)[:, 1:].T, strict=True))


def ods(_, signals, dt):
    workbook, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    for cells in sheet_rows(signals, dt):
        row = table.TableRow()
        for cell in cells:
            own = table.TableCell(
                **(
                    {"valuetype": "string"}
                    if isinstance(cell, str)
                    else {"valuetype": "float", "value": cell}
                )
            )
            own.addElement(text.P(text=str(cell)))
            row.addElement(own)
        row.addElement(table.TableCell(numbercolumnsrepeated=16000))
        sheet.addElement(row)
    sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
    workbook.spreadsheet.addElement(sheet)
    return saved(workbook.write), signals


def with_an_extra_signal(rng, runs):
    odd = rng.integers(len(runs) + 1)
    extra = [{"ambient": next(iter(run.values()))} if place == odd else {} for place, run in enumerate(runs)]
    return [run | more for run, more in zip(runs, extra, strict=True)]


def tdms_runs(rng, runs, dt):
    channels = [
        nptdms.ChannelObject(f"Run {number}", name, values, {"wf_increment": dt})
        for number, run in enumerate(with_an_extra_signal(rng, runs))
        for name, values in run.items()
    ]
    return tdms_segment(channels), runs


def hdf5_runs(rng, runs, dt):
    def write(buffer):
        word, has_group_a_signal = pick(rng, "shot_", "K100"), len(runs[0]) > 1 and rng.random() < 0.5
        with h5py.File(buffer, "w") as file:
            file.attrs["dt"] = dt
            for number, run in enumerate(with_an_extra_signal(rng, runs)):
                for name, values in run.items():
                    file[f"{word}{number}/{name}" + "/values" * has_group_a_signal] = values

    return saved(write), runs


def matlab_runs(rng, runs, dt):
    structs = [timed(run, dt) for run in runs]
    variables = pick(rng, {"data": struct_array(structs)}, {f"test{k}": run for k, run in enumerate(structs)})
    return saved(lambda file: scipy.io.savemat(file, variables)), runs


def pandas_runs(rng, runs, dt):
    index = pick(rng, lambda run: None, lambda run: durations(run, dt))
    frames = [pd.DataFrame(run if index(run) is not None else timed(run, dt), index(run)) for run in runs]
    numbers = range(len(runs))
    keys = pick(rng, [f"u{k}" for k in numbers], list(numbers), [(f"L{k // 2}", k % 2) for k in numbers])
    names = ["lot", "nest"] if isinstance(keys[0], tuple) else ["file"]
    return saved(pd.concat(frames, keys=keys, names=pick(rng, None, names)).to_parquet), runs


OF_RUNS = [tdms_runs, hdf5_runs, matlab_runs, pandas_runs]
# These lose, rename or round values on purpose.
ALTERING = [tdms_groups, hdf5_records, netcdf, numpy_field_of_axes]
ALL = [
    parquet_from_pandas,
    matlab_struct_a_signal,
    hdf5_group_a_signal,
    tdms,
    tdms_as_labview_writes,
    mdf,
    parquet,
    matlab,
    matlab_7_3,
    hdf5,
    numpy,
    numpy_matrix,
    wav,
    xls,
    xlsx,
    ods,
]

"""Each format's usual library writes named signals, with its settings drawn at random.

A writer returns the file, and the values that a reader must find in it.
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
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.io.wavfile
import xlwt
from odf import opendocument, table, text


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

    properties = {name: {"wf_increment": dt} for name in signals}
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


def mdf(rng, signals, dt):
    t, file = timed(signals, dt)["t"], asammdf.MDF(version=pick(rng, "4.00", "4.10", "4.11"))
    file.configure(write_fragment_size=pick(rng, 256, 1 << 20))
    conversions = [
        None,
        {"a": 0.5, "b": -4.0},
        {"P1": 0.0, "P2": 3.0, "P3": 1.0, "P4": 0.0, "P5": 0.0, "P6": 4.0},
        {"raw_0": -64.0, "phys_0": 0.0, "raw_1": 64.0, "phys_1": 16.0, "interpolation": True},
    ]
    channels = [
        asammdf.Signal(
            values, t, name=name, conversion=pick(rng, *conversions) if values.dtype.kind == "i" else None
        )
        for name, values in signals.items()
    ]
    for group in pick(rng, [channels], [channels[:1], channels[1:]]):
        file.append(group)
    compression = 0 if file.version == "4.00" else pick(rng, 0, 1, 2)
    written = saved_by_name(lambda path: file.save(path, compression=compression), "mf4")
    return written, {name: file.get(name).samples for name in signals}


def parquet(rng, signals, dt):
    columns = timed(signals, dt)
    if rng.random() < 0.5:
        stamps = np.datetime64("2026-03-01", "us") + np.round(1e6 * columns["t"]).astype("m8[us]")
        columns["t"] = pa.array(stamps).cast(pa.timestamp(pick(rng, "us", "ns"), pick(rng, None, "UTC")))
    has_dictionary = rng.random() < 0.5
    encodings = {
        name: pick(rng, "PLAIN", "BYTE_STREAM_SPLIT" if values.dtype.kind == "f" else "DELTA_BINARY_PACKED")
        for name, values in signals.items()
    }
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


def matlab(rng, signals, dt):
    variables = pick(rng, timed(signals, dt), {**signals, "fs": 1 / dt, "operator": "Kim"})
    variables = pick(rng, variables, {"run": variables}, {"rig": {"run": variables}, "gains": [1.0, 2.0]})
    options = {"do_compression": rng.random() < 0.5, "oned_as": pick(rng, "row", "column")}
    return saved(lambda file: scipy.io.savemat(file, variables, **options)), signals


def matlab_7_3(rng, signals, dt):
    variables = pick(rng, timed(signals, dt), {"run": {**signals, "fs": 1 / dt, "operator": "Kim"}})
    return saved_by_name(
        lambda path: hdf5storage.savemat(path, variables, store_python_metadata=False), "mat"
    ), signals


def hdf5(rng, signals, dt):
    def write(buffer):
        with h5py.File(buffer, "w", libver=pick(rng, "earliest", "v110")) as file:
            group = pick(rng, lambda: file, lambda: file.create_group("bench/run"))()
            group.attrs["sample_rate"] = 1 / dt
            for name, values in signals.items():
                packing = pick(
                    rng, {}, {"compression": "gzip", "shuffle": True, "chunks": (5,)}, {"compression": "lzf"}
                )
                group.create_dataset(name, data=values, **packing).attrs["unit"] = "V"

    return saved(write), signals


def numpy(rng, signals, dt):
    order = pick(rng, "<", ">")
    arrays = {
        name: values.astype(values.dtype.newbyteorder(order)) for name, values in timed(signals, dt).items()
    }
    records = np.rec.fromarrays(list(arrays.values()), names=list(arrays), aligned=rng.random() < 0.5)
    writers = [lambda file: np.savez(file, **arrays), lambda file: np.savez_compressed(file, **arrays)]
    return saved(pick(rng, *writers, lambda file: np.save(file, records))), signals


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


ALL = [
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

"""TDMS, by npTDMS and as LabVIEW writes it."""

import io
import struct

import nptdms
import numpy as np

from .common import (
    SECONDS_IN,
    START,
    durations,
    pick,
    saved,
    timed,
    with_an_extra_signal,
)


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


def tdms_runs(rng, runs, dt):
    channels = [
        nptdms.ChannelObject(f"Run {number}", name, values, {"wf_increment": dt})
        for number, run in enumerate(with_an_extra_signal(rng, runs))
        for name, values in run.items()
    ]
    return tdms_segment(channels), runs

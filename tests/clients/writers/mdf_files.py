"""MDF, by asammdf."""

import struct

import asammdf
import numpy as np

from .common import pick, saved_by_name, timed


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

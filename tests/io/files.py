"""Small files of each format, made from known values."""

import io
import json
import struct
import warnings
from pathlib import Path

import numpy as np
import xlsxwriter

with warnings.catch_warnings(action="ignore"):  # wfdb uses deprecated parts of pandas.
    import wfdb

__all__ = ["wfdb"]

RR = np.round(np.random.default_rng(0).normal(940, 60, 40)).astype(int).tolist()
TIMES = (np.cumsum(RR) / 1000).tolist()
SBP = [120.5 + i % 7 for i in range(40)]
ECG = np.round(np.sin(np.arange(300) / 9), 3).tolist()
STEPS = np.round(np.array(ECG) * 1000).astype("<i2")


def write(content, name="a.csv"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def table(header, *columns, sep=","):
    rows = [sep.join(map(str, row)) for row in zip(*columns, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row)
    return content.getvalue()


def annotations(samples, symbols, fs=360, name="a", extension="atr"):
    wfdb.wrann(name, extension, np.array(samples), list(symbols))
    write(f"{name} 0 {fs}\n", f"{name}.hea")
    return Path(f"{name}.{extension}")


def ishne(n_samples=300):
    """Lead II is the ECG, and V5 its negative."""
    header = bytearray(522)
    header[:8] = b"ISHNE1.0"
    struct.pack_into("<4i", header, 10, 0, n_samples, 522, 522)
    struct.pack_into("<3h", header, 156, 2, 6, 15)
    struct.pack_into("<2h", header, 206, 1000, 1000)
    struct.pack_into("<h", header, 272, 250)
    return bytes(header) + np.column_stack([STEPS, -STEPS]).tobytes()


def edf():
    import edfio

    content = io.BytesIO()
    ranges = {"physical_range": (-2, 2), "digital_range": (-2000, 2000)}
    signal = edfio.EdfSignal(np.array(ECG), 100, label="ECG", physical_dimension="mV", **ranges)
    edfio.Edf([signal]).write(content)
    return content.getvalue()


def polar_hrm(interval=238):
    return f"[Params]\nVersion=106\nInterval={interval}\n\n" + table("[HRData]", RR)


def polar_logger():
    header = "Phone timestamp;PP-interval [ms];error estimate [ms];blocker;hr [bpm]"
    stamps = [f"2024-01-02T10:00:{t:06.3f}" for t in TIMES]
    return table(header, stamps, RR, [10] * 40, [0, 1] + [0] * 38, [64] * 40, sep=";")


def empatica():
    """The third and fourth beats are left out."""
    kept = [0, 1, *range(4, 40)]
    return table("1700000000.000000, IBI", [TIMES[i] for i in kept], [RR[i] / 1000 for i in kept])


def suunto(prolog='<?xml version="1.0" encoding="utf-8"?>', data=None):
    data = data or " ".join(map(str, RR))
    return f"{prolog}\n<sml><Name>跑步</Name><R-R><Data>{data}</Data></R-R></sml>"


def apple_watch():
    above = 'Name,\nDevice,"Watch6,1"\nSample Rate,512 hertz\n\nLead,Lead I\nUnit,µV\n'
    return table(above, ECG)


def opensignals():
    device = {
        "sensor": ["ECG"],
        "label": ["A1"],
        "column": ["nSeq", "A1"],
        "sampling rate": 100,
    }
    above = f"# OpenSignals Text File Format\n# {json.dumps({'00:00': device})}\n# EndOfHeader"
    return table(above, np.arange(300) % 16, STEPS + 1000, sep="\t")

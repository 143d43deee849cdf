"""`inputs.py FOLDER SCALE TASK [SET]` writes the input of one task. SET is the EEGLAB file for `ica`."""

import os
import sys
from pathlib import Path

import edfio
import mne
import numpy as np
from scipy import signal

from peers import CAP, SPHERE, cap_directions, cap_info

folder, scale, task, random = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3], np.random.default_rng(1)
edf, floats = folder / f"{task}.edf", folder / f"{task}.f64"


def write_edf(rows: np.ndarray, rate: int, labels: list[str], unit: str, onsets: np.ndarray = np.array([])) -> None:
    signals = [edfio.EdfSignal(row, rate, label=label, physical_dimension=unit) for row, label in zip(rows, labels)]
    marks = [edfio.EdfAnnotation(onset / rate, None, "Stimulus") for onset in onsets]
    edfio.Edf(signals, annotations=marks or None).write(edf)


def numbered(channels: int) -> list[str]:
    return [f"E{number + 1}" for number in range(channels)]


def evoked(channels: int, rate: int, trials: int, step: int) -> None:
    onsets = rate + step * np.arange(trials)
    rows = 8 * random.standard_normal((channels, rate * (onsets[-1] // rate + 2)), dtype=np.float32)
    times = np.arange(step) * 1000 / rate
    wave = 3 * np.exp(-0.5 * ((times - 30) / 3) ** 2) - 2 * np.exp(-0.5 * ((times - 20) / 2) ** 2)
    rows[:, rate : rate + step * trials] += np.outer(np.cos(np.arange(channels)), np.tile(wave, trials)).astype(np.float32)
    write_edf(rows, rate, numbered(channels), "uV", onsets)


def shaking(samples: int) -> np.ndarray:
    phase = np.cumsum(5.2 + 0.4 * random.standard_normal(samples)) * 2 * np.pi / 1000
    return np.sin(phase) + signal.sosfilt(signal.butter(4, 35, fs=1000, output="sos"), random.standard_normal(samples))


def tremor() -> None:
    axes = np.outer([0.1, -0.05, 0.03], shaking(120_000 * scale)) + 0.002 * random.standard_normal((3, 120_000 * scale))
    write_edf(axes, 1000, [f"Right acc {axis}" for axis in "XYZ"], "g")


def ica() -> None:
    if len(sys.argv) > 4:
        data = mne.filter.filter_data(mne.io.read_raw_eeglab(sys.argv[4]).get_data() * 1e6, 128, 1, None)
    else:
        data = random.standard_normal((32, 32)) @ random.laplace(size=(32, 30_504))
    np.tile(data - data.mean(1, keepdims=True), scale).tofile(floats)


def dipoles() -> None:
    places = random.uniform(-0.03, 0.03, (20 * scale, 3)) + [0, 0, 0.015]
    turns = random.standard_normal((len(places), 3))
    sources = mne.Dipole(np.arange(len(places)), places, np.ones(len(places)), turns / np.linalg.norm(turns, axis=1, keepdims=True), np.ones(len(places)))
    maps = mne.make_forward_dipole(sources, SPHERE, cap_info())[0]["sol"]["data"].T.astype(float)
    maps += 0.03 * maps.std(1, keepdims=True) * random.standard_normal((len(places), len(CAP)))
    np.r_[cap_directions().ravel(), maps.ravel()].tofile(floats)


def repeat_to(hours: int) -> None:
    """The file's one hour, again and again."""
    with open(edf, "r+b") as file:
        file.seek(184)
        file.seek(int(file.read(8)))
        hour = file.read()
        for _ in range(hours - 1):
            file.write(hour)
        file.seek(236)
        file.write(f"{3600 * hours:<8}".encode())


def heart() -> None:
    counts = np.arange(4501)
    beats_s = 0.4 + 0.8 * counts + 0.03 * np.sin(2 * np.pi * counts / 5) + 0.08 * np.sin(2 * np.pi * counts / 12.5)
    times_s = np.arange(250 * 3600) / 250
    lags_s = times_s - beats_s[np.searchsorted(beats_s, times_s + 0.3).clip(1) - 1]
    waves = [(-0.16, 0.025, 120), (0, 0.011, 1000), (0.03, 0.01, -200), (0.26, 0.045, 250)]
    ecg = sum(height * np.exp(-0.5 * ((lags_s - latency) / width) ** 2) for latency, width, height in waves)
    write_edf([ecg + 15 * random.standard_normal(len(ecg))], 250, ["ECG"], "uV")
    repeat_to(24 * scale)


def background() -> None:
    write_edf(signal.lfilter([4], [1, -0.97], random.standard_normal((len(CAP), 256 * 3600))), 256, CAP, "uV")
    repeat_to(8 * scale)


def first_page() -> None:
    """The first minute is written. The rest is a hole, which costs every reader what samples would, and takes no disk."""
    write_edf(30 * random.standard_normal((64, 60_000)), 1000, numbered(64), "uV")
    with open(edf, "r+b") as file:
        records = 15_625 * scale
        file.seek(236)
        file.write(f"{records:<8}".encode())
        file.truncate(256 * 65 + records * 128_000)


{
    "entropy": lambda: shaking(100_000 * scale).tofile(floats),
    "tremor": tremor,
    "sep": lambda: evoked(128, 1000, 1000 * scale, 213),
    "sep-large": lambda: evoked(128, 1000, 10_000 * scale, 213),
    "detection": lambda: evoked(20, 600, 500 * scale, 125),
    "ica": ica,
    "dipoles": dipoles,
    "hrv": heart,
    "trends": background,
    "open": first_page,
}[task]()

# Writing the file back to the disk would otherwise slow whichever job runs then.
with open(floats if floats.exists() else edf, "r+b") as written:
    os.fsync(written)

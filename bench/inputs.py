"""`inputs.py FOLDER SCALE [SET]` writes the benchmark's inputs. SET is the EEGLAB file for `ica`."""

import sys
from pathlib import Path

import edfio
import mne
import numpy as np
from scipy import signal

from peers import CAP, SPHERE, cap_directions, cap_info

folder, scale, random = Path(sys.argv[1]), int(sys.argv[2]), np.random.default_rng(1)


def write_edf(name: str, rows: np.ndarray, rate: int, labels: list[str], unit: str, onsets: np.ndarray) -> None:
    signals = [edfio.EdfSignal(row, rate, label=label, physical_dimension=unit) for row, label in zip(rows, labels)]
    marks = [edfio.EdfAnnotation(onset / rate, None, "Stimulus") for onset in onsets]
    edfio.Edf(signals, annotations=marks or None).write(folder / name)


def evoked(name: str, channels: int, rate: int, trials: int, step: int) -> None:
    onsets = rate + step * np.arange(trials)
    rows = 8 * random.standard_normal((channels, rate * (onsets[-1] // rate + 2)), dtype=np.float32)
    times = np.arange(step) * 1000 / rate
    wave = 3 * np.exp(-0.5 * ((times - 30) / 3) ** 2) - 2 * np.exp(-0.5 * ((times - 20) / 2) ** 2)
    rows[:, rate : rate + step * trials] += np.outer(np.cos(np.arange(channels)), np.tile(wave, trials)).astype(np.float32)
    write_edf(name, rows, rate, [f"E{number + 1}" for number in range(channels)], "uV", onsets)


def tremor(samples: int) -> np.ndarray:
    phase = np.cumsum(5.2 + 0.4 * random.standard_normal(samples)) * 2 * np.pi / 1000
    return np.sin(phase) + signal.sosfilt(signal.butter(4, 35, fs=1000, output="sos"), random.standard_normal(samples))


tremor(100_000 * scale).tofile(folder / "entropy.f64")
axes = np.outer([0.1, -0.05, 0.03], tremor(120_000 * scale)) + 0.002 * random.standard_normal((3, 120_000 * scale))
write_edf("tremor.edf", axes, 1000, [f"Right acc {axis}" for axis in "XYZ"], "g", np.array([]))
evoked("sep.edf", 128, 1000, 1000 * scale, 213)
evoked("detection.edf", 20, 600, 500 * scale, 125)

if len(sys.argv) > 3:
    data = mne.filter.filter_data(mne.io.read_raw_eeglab(sys.argv[3], verbose="error").get_data() * 1e6, 128, 1, None, verbose="error")
else:
    data = random.standard_normal((32, 32)) @ random.laplace(size=(32, 30_504))
np.tile(data - data.mean(1, keepdims=True), scale).tofile(folder / "ica.f64")

places = random.uniform(-0.03, 0.03, (20 * scale, 3)) + [0, 0, 0.015]
turns = random.standard_normal((len(places), 3))
sources = mne.Dipole(np.arange(len(places)), places, np.ones(len(places)), turns / np.linalg.norm(turns, axis=1, keepdims=True), np.ones(len(places)))
maps = mne.make_forward_dipole(sources, SPHERE, cap_info(), verbose="error")[0]["sol"]["data"].T.astype(float)
maps += 0.03 * maps.std(1, keepdims=True) * random.standard_normal((len(places), len(CAP)))
np.r_[cap_directions().ravel(), maps.ravel()].tofile(folder / "dipoles.f64")

# The first minute is written. The rest is a hole, which costs every reader what samples would, and takes no disk.
write_edf("open.edf", 30 * random.standard_normal((64, 60_000)), 1000, [f"E{number + 1}" for number in range(64)], "uV", np.array([]))
with open(folder / "open.edf", "r+b") as file:
    records = 15_625 * scale
    file.seek(236)
    file.write(f"{records:<8}".encode())
    file.truncate(256 * 65 + records * 128_000)

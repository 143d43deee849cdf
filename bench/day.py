"""`day.py PATH` writes a simulated day of EEG: 20 electrodes and an ECG at 256 Hz, with discharges for 20 minutes of each hour."""

import sys

import edfio
import numpy as np
from scipy import signal

RATE, HOUR, HOURS = 256, 3600, 24
NAMES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 Oz ECG".split()
FIELD = {"F4": 1.0, "F8": 0.6, "Fp2": 0.55, "C4": 0.5, "Fz": 0.45, "Cz": 0.2, "T8": 0.2, "Fp1": 0.15, "F3": 0.1}

path = sys.argv[1]
random = np.random.default_rng(1)
samples = RATE * HOUR


def train(times_s: np.ndarray, bells: list[tuple[float, float, float]]) -> np.ndarray:
    """A wave at each time, made of bells with a latency and an SD in s, and a height in µV."""
    pulses = np.zeros(samples)
    pulses[(times_s[times_s < HOUR] * RATE).astype(int)] = 1
    lags_s = np.arange(RATE // 2) / RATE
    wave = sum(height * np.exp(-0.5 * ((lags_s - latency) / width) ** 2) for latency, width, height in bells)
    return signal.fftconvolve(pulses, wave)[:samples]


rows = signal.lfilter([4], [1, -0.97], random.standard_normal((len(NAMES), samples)))
onsets_s = 600 + np.cumsum(random.uniform(0.8, 1.2, 1200))
rows += np.outer([FIELD.get(name, 0) for name in NAMES], train(onsets_s, [(0.1, 0.018, -180), (0.18, 0.04, 70)]))
rows[-1] += train(np.cumsum(random.normal(0.8, 0.02, 5000)), [(0.1, 0.01, 1000), (0.34, 0.045, 200)])
edfio.Edf([edfio.EdfSignal(row, RATE, label=name, physical_dimension="uV") for row, name in zip(rows, NAMES)]).write(path)

# The other hours repeat the first.
with open(path, "r+b") as file:
    file.seek(256 * (len(NAMES) + 1))
    hour = file.read()
    for _ in range(HOURS - 1):
        file.write(hour)
    file.seek(236)
    file.write(f"{HOURS * HOUR:<8}".encode())

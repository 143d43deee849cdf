"""`added_discharges.py CLIPS FOLDER [SIZE_UV] [SEED]` adds simulated discharges to the healthy clips, and lists the files with their truth.

The fields are bells over the scalp, and owe nothing to the head model that Rolandic fits.
"""

import json
import sys
from pathlib import Path

import edfio
import numpy as np

# Each row of the 10-20 system from the front, and its electrodes from the left.
GRID = [". Fp1 . Fp2 .", "F7 F3 Fz F4 F8", "T3 C3 Cz C4 T4", "T5 P3 Pz P4 T6", ". O1 . O2 ."]
PLACES = {name: (x - 2, 2 - y) for y, row in enumerate(GRID) for x, name in enumerate(row.split())}
# The middle of a field on that grid, and its SD.
FIELDS = {"left": ((-1.7, -0.3), 1.0), "right": ((1.2, 0.8), 1.0), "generalised": ((0, 0.7), 1.6)}
RATES_HZ = [0.5, 1, 1.5, 2, 2.3, 3]

clips, folder = Path(sys.argv[1]), Path(sys.argv[2])
size_uv = float(sys.argv[3]) if len(sys.argv) > 3 else 150
random = np.random.default_rng(int(sys.argv[4]) if len(sys.argv) > 4 else 1)


def bell(distance: np.ndarray, sd: float) -> np.ndarray:
    return np.exp(-0.5 * (distance / sd) ** 2)


def train(times_s: np.ndarray, rate_hz: float) -> np.ndarray:
    """Intervals vary by up to a fifth, and each wave has its own size, width and after-wave."""
    onsets_s = np.cumsum(random.uniform(0.8, 1.2, 80) / rate_hz) - 0.3
    waves = np.zeros_like(times_s)
    for onset_s in onsets_s:
        width_s = random.uniform(0.016, 0.028)
        after = random.uniform(0.2, 0.6) * bell(times_s - onset_s - 4 * width_s, 2 * width_s)
        waves += size_uv * random.uniform(0.7, 1.3) * (after - bell(times_s - onset_s, width_s))
    return waves


made = []
for number, source in enumerate(sorted(clips.glob("healthy-*.edf"))):
    signals = edfio.read_edf(source).signals
    rate = signals[0].sampling_frequency
    for turn, (side, (middle, sd)) in enumerate(FIELDS.items()):
        for rate_hz in RATES_HZ[(number + turn) % 2 :: 2]:
            waves = train(np.arange(len(signals[0].data)) / rate, rate_hz)
            weights = [bell(np.hypot(*np.subtract(PLACES[one.label], middle)), sd) if one.label in PLACES else 0 for one in signals]
            path = folder / f"{source.stem}-{side}-{rate_hz}.edf"
            added = [
                edfio.EdfSignal(one.data + weight * waves, rate, label=one.label, physical_dimension="uV")
                for one, weight in zip(signals, weights)
            ]
            edfio.Edf(added).write(path)
            made.append({"path": str(path), "rate_hz": rate_hz, "side": side})
print(json.dumps(made))

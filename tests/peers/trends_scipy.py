"""`trends_scipy.py FILE...`: each EEG's spectra and band powers by SciPy, on the samples that MNE-Python reads."""

import json
import sys

import mne
import numpy as np
from scipy import signal

CHAINS = {
    "left temporal": "Fp1 F7 T3 T5 O1",
    "right temporal": "Fp2 F8 T4 T6 O2",
    "left parasagittal": "Fp1 F3 C3 P3 O1",
    "right parasagittal": "Fp2 F4 C4 P4 O2",
    "midline": "Fz Cz Pz",
}
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30)}


def regions_of(path: str) -> dict:
    raw = mne.io.read_raw(path, verbose="error")
    rate = round(raw.info["sfreq"])
    links = {name: -np.diff(raw.get_data(sites.split(), units="uV"), axis=0) for name, sites in CHAINS.items()}
    for side in ("left", "right"):
        links[side] = np.vstack([links[f"{side} temporal"], links[f"{side} parasagittal"]])
    regions = {}
    for name, rows in links.items():
        hz, density = signal.welch(rows, rate, nperseg=2 * rate)
        density = density.mean(axis=0)
        # Four blocks begin in each step of 4 s.
        blocks = signal.spectrogram(rows, rate, "hann", nperseg=2 * rate, noverlap=rate)[2].mean(axis=0)
        steps = np.array([blocks[:, first : first + 4].mean(axis=1) for first in range(0, blocks.shape[1], 4)])
        regions[name] = {
            "spectrum": density[(hz > 0) & (hz <= 30)].tolist(),
            "spectrogram": steps[:, (hz > 0) & (hz <= 25)].T.tolist(),
            "powers": {band: density[(hz >= low) & (hz < high)].sum() * hz[1] for band, (low, high) in BANDS.items()},
        }
    return regions


print(json.dumps([regions_of(path) for path in sys.argv[1:]]))

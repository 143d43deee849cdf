"""python-picard's Infomax maps of an EEGLAB set, the largest first: average reference, 1 to 57 Hz."""

import json
import sys

import mne
import numpy as np
from picard import picard
from scipy import signal

raw = mne.io.read_raw_eeglab(sys.argv[1], preload=True, verbose="error")
names = [name for name in raw.ch_names if not name.startswith("EOG")]
rate: float = raw.info["sfreq"]
data = signal.sosfiltfilt(signal.butter(4, [1, 57], "band", fs=rate, output="sos"), raw.get_data(names), padlen=round(3 * rate))
whitening, rotation, sources = picard(data - data.mean(0), n_components=len(names) - 1, ortho=False, extended=False, random_state=0)
maps = (np.linalg.pinv(rotation @ whitening) * sources.std(1)).T
print(json.dumps([dict(zip(names, row)) for row in maps[np.argsort(-(maps**2).sum(1))].tolist()]))

"""A file as MNE-Python reads it, and for EDF and BDF as pyedflib does: each channel in its unit, and the events."""

import json
import sys

import mne
import pyedflib

path = sys.argv[1]
if path.endswith(".avr"):
    evoked = mne.read_evoked_besa(path, verbose="error")
    readings = [{"rows": (evoked.data * 1e6).tolist(), "rate_hz": evoked.info["sfreq"], "first_s": evoked.times[0]}]
else:
    raw = mne.io.read_raw(path, verbose="error")
    events = list(zip(raw.annotations.onset, raw.annotations.description))
    readings = [{"rows": (raw.get_data() * 1e6).tolist(), "rate_hz": raw.info["sfreq"], "events": events}]
if path.endswith("df"):
    with pyedflib.EdfReader(path) as file:
        onsets, _, labels = file.readAnnotations()
        rows = [file.readSignal(index).tolist() for index in range(file.signals_in_file)]
        readings.append({"rows": rows, "rate_hz": file.getSampleFrequency(0), "events": list(zip(onsets, labels))})
print(json.dumps(readings))

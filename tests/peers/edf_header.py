"""An EDF file's header as edfio reads it, and its start as pyedflib does. With `write`, edfio first writes one."""

import datetime
import json
import sys

import edfio
import numpy as np
import pyedflib

path = sys.argv[1]
if sys.argv[2:] == ["write"]:
    signals = [
        edfio.EdfSignal(
            50 * np.sin(np.arange(5 * 2048) / (3 + number)),
            2048,
            label=f"E{number}",
            physical_dimension="uV",
            transducer_type="AgAgCl electrode",
            prefiltering="HP:0.1Hz LP:400Hz",
        )
        for number in range(32)
    ]
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=datetime.date(2024, 3, 14), equipment_code="Amplifier_3"),
        starttime=datetime.time(9, 30),
        annotations=[edfio.EdfAnnotation(2.5, None, "Go")],
    ).write(path)

edf = edfio.read_edf(path)
with pyedflib.EdfReader(path) as file:
    strict_fraction_s = file.starttime_subsecond / 1e7
    strict_onsets_s = file.readAnnotations()[0].tolist()
print(
    json.dumps(
        {
            "equipment": edf.recording.equipment_code,
            "transducer": edf.signals[0].transducer_type,
            "prefilter": edf.signals[0].prefiltering,
            "start": edf.starttime.isoformat(),
            "onsets_s": [annotation.onset for annotation in edf.annotations],
            "records": edf.num_data_records,
            "header_bytes": edf.bytes_in_header_record,
            "strict_fraction_s": strict_fraction_s,
            "strict_onsets_s": strict_onsets_s,
        }
    )
)

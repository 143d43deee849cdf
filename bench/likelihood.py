"""`likelihood.py FOLDER` prints Infomax's log-likelihood for each sample under each set of maps in FOLDER/answers.json."""

import json
import sys
from pathlib import Path

import numpy as np

folder = Path(sys.argv[1])
data = np.fromfile(folder / "ica.f64").reshape(32, -1)


def log_likelihood(maps: list[float]) -> float:
    unmixing = np.linalg.inv(np.reshape(maps, (32, 32)).T)
    sources = unmixing @ data
    densities = -np.logaddexp(sources, -sources) - np.log(np.pi / 2)
    return float(np.linalg.slogdet(unmixing)[1] + densities.sum(0).mean())


print(json.dumps([log_likelihood(maps) for maps in json.loads((folder / "answers.json").read_text())]))

"""`peers.py FOLDER TASK` times a task in each way that its peer offers, and prints the fastest with its answer."""

import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from itertools import pairwise
from pathlib import Path

import edfio
import mne
import numpy as np
from scipy import ndimage, signal

mne.set_log_level("error")
CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
SPHERE = mne.make_sphere_model((0, 0, 0), 0.085, relative_radii=np.array([71, 72, 79, 85]) / 85, sigmas=(0.33, 1, 0.0042, 0.33))


def cap_directions() -> np.ndarray:
    lines = (Path(__file__).parent.parent / "assets/electrodes/10-05.sfp").read_text().splitlines()
    places = {line.split()[0]: line.split()[1:] for line in lines}
    points = np.array([places[name] for name in CAP], float) - [0, -17, 0]
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def cap_info() -> mne.Info:
    montage = mne.channels.make_dig_montage(dict(zip(CAP, 0.085 * cap_directions())), coord_frame="head")
    return mne.create_info(CAP, 1000, "eeg").set_montage(montage)


def entropy(values: np.ndarray) -> list[float]:
    import antropy

    return [antropy.app_entropy(values, 2)]


def tremor(path: Path) -> list[float]:
    """The preset kovacs-2008: frequency, power, approximate entropy, and sample entropy at 20 scales."""
    import antropy

    axes = 1000 * np.array([one.data for one in edfio.read_edf(path).signals])
    box = np.ones(2001)
    axes -= signal.fftconvolve(axes, box[None], "same", axes=1) / signal.fftconvolve(np.ones(axes.shape[1]), box, "same")
    band = signal.butter(4, [0.7, 35], "band", fs=1000, output="sos")
    axes = signal.sosfilt(band, axes, zi=signal.sosfilt_zi(band)[:, None] * axes[:, :1])[0][:, 3000:]
    motion = np.linalg.eigh(np.cov(axes))[1][:, -1] @ axes
    hz, density = signal.welch(np.vstack([axes, motion]), 1000, "hamming", 8192)
    inside = (hz >= 3) & (hz <= 15)
    signal.correlate(motion, motion, method="fft")
    signal.spectrogram(axes, 1000, "hamming", 2000, 1500)

    def at_scale(scale: int) -> float:
        if scale == 0:
            return antropy.app_entropy(motion, 2)
        coarse = motion[: len(motion) // scale * scale].reshape(-1, scale).mean(1)
        return antropy.sample_entropy(coarse, 2, tolerance=0.2 * motion.std())

    with ThreadPoolExecutor() as pool:
        entropies = list(pool.map(at_scale, range(21)))
    return [hz[inside][density[3, inside].argmax()], density[:3, inside].sum() * hz[1], *entropies]


def sep(path: Path, jobs: int) -> list[float]:
    """The preset hart-2003, as far as the average. The answer is the P30 of the first channel."""
    raw = mne.io.read_raw_edf(path, preload=True)
    corner = np.arctan(np.tan(np.pi * 0.02) * np.sqrt(np.sqrt(2) - 1)) * 1000 / np.pi
    raw.filter(corner, None, method="iir", iir_params={"order": 1, "ftype": "butter"}, n_jobs=jobs)
    trials = mne.Epochs(raw, mne.events_from_annotations(raw)[0], tmin=-0.01, tmax=0.089, baseline=None).get_data()
    kept = np.abs(trials).max(2) <= 100e-6
    average = np.einsum("tc,tcs->cs", kept, trials) / kept.sum(0)[:, None]
    return [1e6 * (average[0, 34:47].max() - average[0, :10].mean())]


def detection(path: Path) -> list[float]:
    """The preset melges-2008. The answer is the MSC of the first channel."""
    raw = mne.io.read_raw_edf(path, preload=True)
    trials = mne.Epochs(raw, mne.events_from_annotations(raw)[0], tmin=0, tmax=124 / 600, baseline=None).get_data()
    edge = np.r_[np.zeros(3), 0.5 - 0.5 * np.cos(np.pi * np.arange(1, 5) / 5)]
    trials = (trials - trials[..., 7:-7].mean(2, keepdims=True)) * np.r_[edge, np.ones(111), edge[::-1]]
    over = np.abs(trials) > 3 * raw.get_data(stop=12_000).std(1, keepdims=True)
    in_a_row = np.cumsum(over, 2)
    kept = (in_a_row[..., -1] <= 12) & ((in_a_row[..., 7:] - in_a_row[..., :-7]).max(2) < 7)
    spectra = np.fft.rfft(trials)[..., 1:16] * kept[..., None]
    return (np.abs(spectra.sum(0)) ** 2 / (kept.sum(0)[:, None] * (np.abs(spectra) ** 2).sum(0)))[0].tolist()


def ica(values: np.ndarray, threads: int) -> list[float]:
    from picard import picard
    from threadpoolctl import threadpool_limits

    with threadpool_limits(threads):
        whitening, rotation, _ = picard(values.reshape(32, -1), ortho=False, extended=False, tol=1e-7, max_iter=1000, random_state=0)
    return np.linalg.pinv(rotation @ whitening).T.ravel().tolist()


def dipoles(values: np.ndarray, jobs: int) -> list[float]:
    maps = mne.EvokedArray(values[3 * len(CAP) :].reshape(-1, len(CAP)).T * 1e-8, cap_info()).set_eeg_reference(projection=True)
    return (1000 * mne.fit_dipole(maps, mne.make_ad_hoc_cov(maps.info), SPHERE, min_dist=1, n_jobs=jobs)[0].pos).ravel().tolist()


def hrv(path: Path) -> list[float]:
    import neurokit2 as nk

    peaks = nk.ecg_findpeaks(nk.ecg_clean(edfio.read_edf(path).signals[0].data, 250), 250)
    in_time = nk.hrv_time(peaks, 250)
    nk.hrv_frequency(peaks, 250, interpolation_rate=4)
    return [len(peaks["ECG_R_Peaks"]), in_time["HRV_MeanNN"][0], in_time["HRV_SDNN"][0]]


def trends(path: Path) -> list[float]:
    """Each derivation's spectrogram, suppression and envelope, on both cores. The answer is the left's band powers."""
    chains = ["Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fp2 F8 T8 P8 O2", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"]
    rows = dict(zip(CAP, mne.io.read_raw_edf(path).get_data(CAP)))
    wide = np.vstack([signal.butter(1, 0.5, "high", fs=256, output="sos"), signal.butter(6, 25, fs=256, output="sos")])
    narrow = signal.butter(2, [2, 15], "band", fs=256, output="sos")

    def of_link(link: tuple[str, str]) -> np.ndarray:
        values = ((rows[link[0]] - rows[link[1]]) * 1e6).astype(np.float32)
        density = signal.spectrogram(values, 256, "hann", 512, 256)[2][:61]
        filtered = signal.sosfilt(wide, values)
        high = ndimage.maximum_filter1d(reduce(np.maximum, filtered.reshape(-1, 8).T), 16)
        low = ndimage.minimum_filter1d(reduce(np.minimum, filtered.reshape(-1, 8).T), 16)
        ndimage.maximum_filter1d(high - low < 10, 16).mean()
        np.quantile(np.abs(signal.sosfilt(narrow, filtered)).reshape(-1, 128).max(1), [0.1, 0.9])
        return density.mean(1, dtype=float)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        left = np.mean(list(pool.map(of_link, [link for chain in chains for link in pairwise(chain.split())]))[:8], 0)
    return [left[2 * low : 2 * high].sum() / 2 for low, high in pairwise([1, 4, 8, 13, 30])]


def open_with_mne(path: Path) -> list[float]:
    return (1e6 * mne.io.read_raw_edf(path).get_data(stop=10_000).max(1)).tolist()


def open_with_edfio(path: Path) -> list[float]:
    return [one.get_data_slice(0, 10).max() for one in edfio.read_edf(path, lazy_load_data=True).signals]


def timed(name: str, job: partial) -> dict:
    """The median of one to nine runs after a first one, which pays for imports and compilation."""
    times = []
    while len(times) < 2 or (len(times) < 4 and sum(times) < 20) or (len(times) < 10 and sum(times) < 5):
        began = time.perf_counter()
        answer = job()
        times.append(time.perf_counter() - began)
    return {"peer": name, "peer_s": float(np.median(times[1:])), "answer": answer}


if __name__ == "__main__":
    folder, task = Path(sys.argv[1]), sys.argv[2]
    given = np.fromfile(folder / f"{task}.f64") if (folder / f"{task}.f64").exists() else folder / f"{task}.edf"
    ways = {
        "entropy": [("antropy", partial(entropy, given))],
        "tremor": [("SciPy and antropy", partial(tremor, given))],
        "sep": [("MNE", partial(sep, given, jobs)) for jobs in (1, -1)],
        "sep-large": [("MNE", partial(sep, given, jobs)) for jobs in (1, -1)],
        "detection": [("MNE and NumPy", partial(detection, given))],
        "ica": [("python-picard", partial(ica, given, threads)) for threads in (1, os.cpu_count())],
        "dipoles": [("MNE", partial(dipoles, given, jobs)) for jobs in (1, -1)],
        "hrv": [("NeuroKit2", partial(hrv, given))],
        "trends": [("MNE and SciPy", partial(trends, given))],
        "open": [("MNE", partial(open_with_mne, given)), ("edfio", partial(open_with_edfio, given))],
    }
    results = [timed(*way) for way in ways[task]]
    print(f"{task}:", ", ".join(f"{result['peer']} {result['peer_s']:.3g} s" for result in results), file=sys.stderr)
    print(json.dumps(min(results, key=lambda result: result["peer_s"])))

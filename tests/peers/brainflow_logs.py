"""Has BrainFlow write logs into a folder, and prints what each holds by BrainFlow's own description of the board."""

import json
import os
import sys
import time

import numpy as np
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
from brainflow.data_filter import DataFilter

BoardShim.disable_board_logger()
folder = sys.argv[1]


def described(board: BoardIds, path: str) -> dict:
    data = DataFilter.read_file(path)
    return {
        "path": path,
        "rate_hz": BoardShim.get_sampling_rate(board),
        "samples": data.shape[1],
        "sds": data[BoardShim.get_eeg_channels(board)].std(axis=1).tolist(),
        "marker_samples": np.flatnonzero(data[BoardShim.get_marker_channel(board)]).tolist(),
    }


def streamed() -> dict:
    """The log that BrainFlow keeps while its synthetic board runs."""
    path = os.path.join(folder, "streamed.csv")
    board = BoardShim(BoardIds.SYNTHETIC_BOARD, BrainFlowInputParams())
    board.prepare_session()
    board.start_stream(45000, f"file://{path}:w")
    time.sleep(1.5)
    board.insert_marker(3)
    time.sleep(1.5)
    board.stop_stream()
    board.release_session()
    return described(BoardIds.SYNTHETIC_BOARD, path)


def saved(board: BoardIds) -> dict:
    """Simulated samples in a real board's layout."""
    path = os.path.join(folder, f"{board.name}.csv")
    rate_hz = BoardShim.get_sampling_rate(board)
    numbers = np.arange(4 * rate_hz)
    data = np.zeros((BoardShim.get_num_rows(board), numbers.size))
    data[BoardShim.get_package_num_channel(board)] = numbers % 256
    data[BoardShim.get_timestamp_channel(board)] = 1.7e9 + numbers / rate_hz
    data[BoardShim.get_marker_channel(board), 300] = 5
    for size, row in enumerate(BoardShim.get_eeg_channels(board), 1):
        data[row] = 10 * size * np.sin(numbers / 3)
    DataFilter.write_file(data, path, "w")
    return described(board, path)


boards = ["CYTON", "CYTON_DAISY", "GANGLION", "UNICORN", "MUSE_2", "MUSE_2016", "FREEEEG32"]
print(json.dumps([streamed()] + [saved(BoardIds[f"{name}_BOARD"]) for name in boards]))

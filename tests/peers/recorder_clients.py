"""Reads a recorder on a port with its maker's or BrainFlow's client, and prints each sample's channels."""

import json
import sys
import time

kind, port = sys.argv[1:]
if kind == "bitalino":
    from bitalino import BITalino

    device = BITalino(port)
    device.start(1000, [0, 1, 4])
    samples = device.read(1500)[:, 5:]
    device.stop()
else:
    from brainflow.board_shim import BoardShim, BrainFlowInputParams

    BoardShim.disable_board_logger()
    number, parameters = {"cyton": 0, "cyton-daisy": 2}[kind], BrainFlowInputParams()
    parameters.serial_port = port
    board = BoardShim(number, parameters)
    board.prepare_session()
    board.start_stream()
    while board.get_board_data_count() < 200:
        time.sleep(0.1)
    samples = board.get_board_data()[BoardShim.get_eeg_channels(number)].T
    board.release_session()
print(json.dumps(samples.tolist()))

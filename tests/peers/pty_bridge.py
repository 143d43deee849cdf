"""Prints the path of a new raw pty on standard error, and then joins it to standard input and output."""

import os
import pty
import select
import sys
import tty

master, slave = pty.openpty()
tty.setraw(slave)
os.set_blocking(master, False)
print(os.ttyname(slave), file=sys.stderr, flush=True)
while True:
    for source in select.select([0, master], [], [])[0]:
        data = os.read(source, 65536)
        if not data:
            sys.exit()
        try:
            os.write(master if source == 0 else 1, data)
        except BlockingIOError:
            pass  # Nobody reads the port, and a real one would drop these bytes too.

"""The child's end of the pipes between a show and a process that serves it."""

import os
import signal
from typing import BinaryIO


def child_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take standard input and output for messages alone. The show ends a child by closing its input."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reader, writer = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A library that prints must not break into a message.
    os.dup2(2, 1)
    return reader, writer

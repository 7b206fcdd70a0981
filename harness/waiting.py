"""Waiting for things to happen, and closing them afterwards."""

import time
from collections.abc import Callable
from typing import Self, TypeVar

Found = TypeVar("Found")
PATIENCE_S = 20.0


def until(condition: Callable[[], Found], what: object = "", patience_s: float = PATIENCE_S) -> Found:
    give_up_s = time.monotonic() + patience_s
    while not (found := condition()):
        if time.monotonic() > give_up_s:
            raise TimeoutError(f"waited {patience_s:g} s for {what() if callable(what) else what}")
        time.sleep(0.004)
    return found


class Closing:
    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

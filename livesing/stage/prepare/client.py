"""The show's end of the worker, which is started again whenever it dies."""

import pickle
import time

from livesing.stage.ipc.child import Child
from livesing.stage.prepare.messages import Answer, Order
from livesing.stage.watch import Watch

MOST_CRASHES = 3  # on one order
RESTART_S = 0.2


class Preparer:
    def __init__(self) -> None:
        self._worker: Child | None = None
        self._restart_s = 0.0
        self._sent: int | None = None
        self._crashes: dict[int, int] = {}
        self._start()

    @property
    def problem(self) -> str | None:
        return None if self._worker else "The process that prepares songs stopped. It is being started again."

    def work_on(self, number: int, order: Order) -> None:
        """Make this the order in hand, unless it already is."""
        if self._worker and number != self._sent:
            self._worker.send(pickle.dumps((number, order)), "order")
            self._sent = number

    def answers(self) -> list[Answer]:
        if self._worker is None:
            if time.monotonic() >= self._restart_s:
                self._start()
                self.step_back()
            return []
        if not self._worker.ended:
            answers = self._worker.received()
            self._sent = None if any(answer.number == self._sent for answer in answers) else self._sent
            return answers
        self.close()
        number, self._sent, self._restart_s = self._sent, None, time.monotonic() + RESTART_S
        if number is None:
            self._restart_s += RESTART_S * 4
            return []
        self._crashes = {number: self._crashes.get(number, 0) + 1}
        if self._crashes[number] < MOST_CRASHES:
            return []
        return [Answer(number, "preparing it keeps crashing. Run `livesing check` on it to see why.", Watch())]

    def step_back(self) -> None:
        if self._worker:
            self._worker.step_back()

    def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            worker.close()

    def _start(self) -> None:
        try:
            # Its threads would only compete with the sound.
            self._worker = Child("livesing.stage.prepare.worker", (), pickle.load, {"OPENBLAS_NUM_THREADS": "1"})
        except OSError:
            self._restart_s = time.monotonic() + RESTART_S * 5

"""The show's end of the worker, which is started again whenever it dies."""

import pickle
import time

from livesing.stage.ipc.child import Child
from livesing.stage.prepare.messages import Request, Response
from livesing.stage.watch import Watch

MOST_CRASHES = 3  # on one request
RESTART_S = 0.2


class WorkerClient:
    def __init__(self) -> None:
        self._worker: Child | None = None
        self._restart_s = 0.0
        self._sent: int | None = None
        self._crashes: dict[int, int] = {}
        self._start()

    @property
    def problem(self) -> str | None:
        return None if self._worker else "The process that prepares songs stopped. It is being started again."

    def work_on(self, number: int, request: Request) -> None:
        """Make this the request in hand, unless it already is."""
        if self._worker and number != self._sent:
            self._worker.send(pickle.dumps((number, request)), "request")
            self._sent = number

    def responses(self) -> list[Response]:
        if self._worker is None:
            if time.monotonic() >= self._restart_s:
                self._start()
                self.lower_priority()
            return []
        if not self._worker.ended:
            responses = self._worker.received()
            self._sent = None if any(response.number == self._sent for response in responses) else self._sent
            return responses
        self.close()
        number, self._sent, self._restart_s = self._sent, None, time.monotonic() + RESTART_S
        if number is None:
            self._restart_s += RESTART_S * 4
            return []
        self._crashes = {number: self._crashes.get(number, 0) + 1}
        if self._crashes[number] < MOST_CRASHES:
            return []
        return [Response(number, "preparing it keeps crashing. Run `livesing check` on it to see why.", Watch())]

    def lower_priority(self) -> None:
        if self._worker:
            self._worker.lower_priority()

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

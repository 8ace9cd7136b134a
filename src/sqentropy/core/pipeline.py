"""Working through a stream on all the allowed cores, in bounded memory."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, Self, TypeVar

from sqentropy.core.parallel import allowed_cores

Task = TypeVar("Task")
Result = TypeVar("Result")


class Pipeline(Generic[Task, Result]):
    """Threads do the `work`. The caller's own thread runs `take` on the results, in order."""

    def __init__(
        self, work: Callable[[Task], Result], take: Callable[[Result], None], most_threads: int
    ) -> None:
        self._work, self._take, self._threads = work, take, min(allowed_cores(), most_threads)
        self._pool = ThreadPoolExecutor(self._threads)
        self._waiting: deque[Future[Result]] = deque()

    def add(self, task: Task) -> None:
        if self._threads == 1:
            self._take(self._work(task))
            return
        self._waiting.append(self._pool.submit(self._work, task))
        if len(self._waiting) > 2 * self._threads:
            self._take(self._waiting.popleft().result())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        try:
            while self._waiting and not error:
                self._take(self._waiting.popleft().result())
        finally:
            self._pool.shutdown(cancel_futures=True)

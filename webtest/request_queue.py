"""Running requests on as few threads as will keep nobody waiting.

Threads that contend for the interpreter slow each other until the queue runs away. So one thread
takes the requests in order. If one of them turns out slow, it keeps that thread, and a new thread
takes over the queue.
"""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

Result = TypeVar("Result")

_QUICK_S = 0.03
_MOST_SLOW_REQUESTS = 64
_MOST_WAITING_WRITES = 8


@dataclass(eq=False)
class _Request:
    work: Callable[[], Any]
    writes: bool
    reply: Future[Any] = field(default_factory=Future)

    def run(self) -> None:
        if self.reply.set_running_or_notify_cancel():
            try:
                self.reply.set_result(self.work())
            except Exception as error:
                self.reply.set_exception(error)


class RequestQueue:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._takers = ThreadPoolExecutor(_MOST_SLOW_REQUESTS)
        self._late_writes = ThreadPoolExecutor(_MOST_WAITING_WRITES)
        self._lock = threading.Lock()
        self._waiting: deque[_Request] = deque()
        self._taking = 0
        self._began: dict[_Request, float] = {}
        self._slow: set[_Request] = set()
        self._watch: asyncio.TimerHandle | None = None

    async def run(self, work: Callable[[], Result], *, writes: bool) -> Result:
        self._waiting.append(request := _Request(work, writes))
        self._staff()
        reply: Result = await asyncio.wrap_future(request.reply)
        return reply

    def close(self) -> None:
        self._waiting.clear()
        for pool in self._takers, self._late_writes:
            pool.shutdown(wait=False, cancel_futures=True)

    def _staff(self) -> None:
        """Replace the threads that a slow request holds, and look again while any request waits."""
        with self._lock:
            # On a busy machine every request is slow, and more threads would make it worse.
            since = time.monotonic() - _QUICK_S * (1 + len(self._slow))
            for request in [one for one, began in self._began.items() if began < since]:
                del self._began[request]
                self._slow.add(request)
                self._taking -= 1
            if self._waiting and self._taking < self._threads:
                self._taking += 1
                self._takers.submit(self._take)
            if self._waiting and not self._watch:
                self._watch = asyncio.get_running_loop().call_later(_QUICK_S / 3, self._look_again)

    def _look_again(self) -> None:
        self._watch = None
        self._staff()

    def _take(self) -> None:
        while request := self._next():
            request.run()
            with self._lock:
                if self._began.pop(request, None) is None:
                    return self._slow.remove(request)
        return None

    def _next(self) -> _Request | None:
        with self._lock:
            while self._waiting:
                request = self._waiting.popleft()
                # If one write waits for the store so will the next, and no page should wait too.
                if request.writes and any(one.writes for one in self._slow):
                    self._late_writes.submit(request.run)
                else:
                    self._began[request] = time.monotonic()
                    return request
            self._taking -= 1
            return None

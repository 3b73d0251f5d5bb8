"""A loop for waitress whose cost does not grow with the number of idle connections.

Its own asks every connection what it wants, at each turn. Listeners spend nearly all their time
listening, so with hundreds of them that asking would take most of the processor.
"""

import selectors
import threading
import time
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

_SWEEP_S = 1.0
"""How often all connections are asked after all, since waitress marks stale ones for closing."""


class Channel(HTTPChannel):
    def writable(self) -> bool:
        """Leave a reply to its worker until that has finished, or waits for the buffer to drain.

        The loop otherwise spins on a socket whose buffer the worker has locked, and starves that
        very worker of the interpreter.
        """
        if self.requests and self.total_outbufs_len <= self.adj.outbuf_high_watermark:
            return self.will_close
        return super().writable()


class QuickLane:
    """Takes a server's requests. The loop answers the quick ones itself, and workers the rest.

    Under load, threads that contend for the interpreter slow each other until the queue runs away.
    """

    def __init__(self, quick_paths: tuple[str, ...], workers: Any) -> None:
        self._quick_paths, self._workers = quick_paths, workers
        self._loop = threading.current_thread()
        self._waiting: list[Any] = []

    def add_task(self, channel: Any) -> None:
        if threading.current_thread() is self._loop:
            self._waiting.append(channel)  # Its lock is held just now.
        else:
            self._workers.add_task(channel)

    def serve(self) -> None:
        while self._waiting:
            channel = self._waiting.pop(0)
            first, *others = channel.requests
            # A reply that follows another may have to wait for the loop to send that one.
            alone = not (others or channel.total_outbufs_len)
            if not alone or first.error or not first.path.startswith(self._quick_paths):
                self._workers.add_task(channel)
                continue
            try:
                channel.service()
            except Exception:
                channel.handle_error()  # It logs the fault and closes this one connection.


def poll_forever(dispatchers: dict[int, Any], lane: QuickLane) -> None:
    """Serve waitress's map of sockets: the one that accepts, the workers' alarm, and channels."""
    with selectors.DefaultSelector() as selector:
        watched: dict[int, tuple[Any, int]] = {}
        unsettled: set[int] = set()
        sweep_at = 0.0
        while dispatchers:
            if (now := time.monotonic()) >= sweep_at:
                unsettled, sweep_at = {*dispatchers, *watched}, now + _SWEEP_S
            unsettled = {n for n in unsettled if _watch(selector, watched, n, dispatchers.get(n))}
            for key, events in selector.select(_SWEEP_S):
                unsettled.add(key.fd)
                ready: wasyncore.dispatcher = key.data
                if events & selectors.EVENT_READ and ready is dispatchers.get(key.fd):
                    wasyncore.read(ready)
                    lane.serve()
                if events & selectors.EVENT_WRITE and ready is dispatchers.get(key.fd):
                    wasyncore.write(ready)
                if ready.accepting:
                    unsettled |= dispatchers.keys() - watched.keys()


def _watch(
    selector: selectors.BaseSelector, watched: dict[int, tuple[Any, int]], number: int, now: Any
) -> bool:
    """Wait for what this socket's dispatcher wants. Say whether that may change with no event."""
    wanted = 0
    if now is not None:
        wanted = selectors.EVENT_READ * bool(now.readable())
        wanted |= selectors.EVENT_WRITE * bool(now.writable())
    # The number of a closed socket may already be that of a new one.
    if (before := watched.pop(number, (None, 0))) != (now, wanted):
        if before[1]:
            selector.unregister(number)
        if wanted:
            selector.register(number, wanted, now)
    if now is None:
        return False
    watched[number] = now, wanted
    return bool(wanted != selectors.EVENT_READ or now.accepting)

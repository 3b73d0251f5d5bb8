"""Running an application on uvicorn until it is told to stop."""

import errno
import gc
import logging
import signal
import socket
import sys
import time
from collections.abc import Callable, Sequence
from urllib.parse import quote

import ifaddr
import uvicorn
from flask import Flask

from synth.errors import EscuchaError
from webtest.gateway import Gateway

EVERY_INTERFACE = ("0.0.0.0", "::")
_OPEN_FILES = 10_000
"""Browsers keep their connections open between answers."""
_KEEP_ALIVE_S = 120
_LAST_REPLIES_S = 3
_REPEAT_AFTER_S = 10


def listening_socket(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, dualstack_ipv6=host == "::")
    except ValueError as error:
        raise EscuchaError("This computer has no IPv6. Use --host 0.0.0.0.") from error
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise EscuchaError(
                f"Port {port} is in use. Stop the program that has it, or choose another with "
                "--port (0 takes any free one)."
            ) from error
        raise EscuchaError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        ) from error


def network_addresses() -> list[str]:
    """This computer's IPv4 addresses that others on its network can reach."""
    found = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips)
    return [ip for ip in found if isinstance(ip, str) and not ip.startswith(("127.", "169.254."))]


def run(
    app: Flask,
    host: str,
    port: int,
    *,
    prefix: str = "",
    threads: int = 1,
    singly: Sequence[str] = (),
    on_loop: Sequence[str] = (),
    ready: Callable[[int], None],
) -> None:
    """Serve until Ctrl-C, `kill` or the terminal's closing.

    `ready` gets the port once requests will be answered. `threads` is how many quick requests
    run at once. Requests to a path in `singly` join the queue one at a time. Those under a path in
    `on_loop` get a thread only if they would have to wait.
    """
    _allow_many_connections()
    for handler in logging.getLogger().handlers:
        handler.addFilter(_Repeats())
    gateway = Gateway(app, prefix, threads, singly, on_loop)
    config = uvicorn.Config(
        gateway,
        loop="asyncio",
        http="httptools",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_S,
        timeout_graceful_shutdown=_LAST_REPLIES_S,
    )
    server = uvicorn.Server(config)

    def stop(*_: object) -> None:
        server.should_exit = True

    # A script may have started us with Ctrl-C ignored, but only `nohup` ignores SIGHUP.
    stops = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        stops.append(signal.SIGHUP)
    before = {number: signal.signal(number, stop) for number in stops}
    try:
        with listening_socket(host, port) as listening:
            # Connections inherit it. Else a reply's body would wait for its head's receipt.
            listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            # Or else each full collection walks every module's objects, for a tenth of a second.
            gc.freeze()
            ready(listening.getsockname()[1])
            server.run([listening])
    finally:
        gateway.close()
        for number, previous in before.items():
            signal.signal(number, previous)


class _Repeats(logging.Filter):
    """A fault that every listener meets is told once in a while, and not once for each."""

    def __init__(self) -> None:
        self._last, self._told_at = "", 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        message, now = record.getMessage(), time.monotonic()
        if message == self._last and now < self._told_at + _REPEAT_AFTER_S:
            return False
        self._last, self._told_at = message, now
        return True


def _allow_many_connections() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 < soft < _OPEN_FILES:
            wanted = min(_OPEN_FILES, hard) if hard > 0 else _OPEN_FILES
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def address(host: str, port: int, prefix: str = "") -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{quote(prefix)}/"

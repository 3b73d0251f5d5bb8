"""Running an application on waitress until Ctrl-C."""

import errno
import logging
import signal
import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import ifaddr
from flask import Flask
from waitress.server import TcpWSGIServer, create_server

from synth.errors import EscuchaError
from webtest.guards import LARGEST_REQUEST_BYTES
from webtest.polling import Channel, QuickLane, poll_forever

EVERY_INTERFACE = ("0.0.0.0", "::")
_MOST_CONNECTIONS = 500 if sys.platform == "win32" else 4000
"""Browsers keep their connections open between answers. Windows can watch 512 at most."""


def listening_socket(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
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
    quick: Sequence[str] = (),
    ready: Callable[[int], None],
) -> None:
    """Serve until interrupted. `ready` gets the port once requests will be answered.

    Paths that begin with one of `quick` are answered one at a time, so they must not wait long.
    """
    _allow_many_connections()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with listening_socket(host, port) as listening:
        dispatchers: dict[int, Any] = {}
        server = create_server(
            app,
            dispatchers,
            sockets=[listening],
            connection_limit=_MOST_CONNECTIONS,
            max_request_body_size=LARGEST_REQUEST_BYTES,
            url_prefix=prefix,
            ident="escucha",
        )
        assert isinstance(server, TcpWSGIServer)
        lane = QuickLane(tuple(prefix + path for path in quick), server.task_dispatcher)
        server.channel_class = Channel
        server.add_task = lane.add_task  # type: ignore[method-assign, assignment]
        # Also when a service manager stops us, or a script started us with Ctrl-C ignored.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            ready(listening.getsockname()[1])
            poll_forever(dispatchers, lane)
        with suppress(KeyboardInterrupt):
            server.task_dispatcher.shutdown()


def _allow_many_connections() -> None:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 2 * _MOST_CONNECTIONS
        if 0 < soft < wanted:
            resource.setrlimit(
                resource.RLIMIT_NOFILE, (min(wanted, hard) if hard > 0 else wanted, hard)
            )


def address(host: str, port: int, prefix: str = "") -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{prefix}/"

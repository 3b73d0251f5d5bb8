"""Flask under an ASGI server. Its loop receives and sends, so a slow client holds no thread."""

import asyncio
import io
import sys
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any, TypeAlias

from flask import Flask
from werkzeug.test import run_wsgi_app

from harness.store.waiting import WouldWait, never_waiting
from webtest.request_queue import RequestQueue

_Reply: TypeAlias = tuple[int, list[tuple[bytes, bytes]], bytes]


class Gateway:
    def __init__(
        self, app: Flask, prefix: str, threads: int, singly: Sequence[str], on_loop: Sequence[str]
    ) -> None:
        self._on_loop = tuple(on_loop)
        self._app, self._prefix, self._queue = app, prefix, RequestQueue(threads)
        self._singly = {path: asyncio.Lock() for path in singly}

    def close(self) -> None:
        self._queue.close()

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        # The server cancels the requests that outlast its stopping.
        with suppress(asyncio.CancelledError):
            if (body := await self._body(scope, receive)) is None:
                return
            path = self._without_prefix(scope["path"])
            async with (turn := self._singly.get(path)) or nullcontext():
                if turn:
                    await asyncio.sleep(0)  # Whatever else has arrived goes first.
                status, headers, content = await self._run(scope, path, *body)
            await send({"type": "http.response.start", "status": status, "headers": headers})
            await send({"type": "http.response.body", "body": content})

    async def _run(self, scope: Any, path: str, body: bytes, length: int) -> _Reply:
        """A quick request costs less than the handing of it to a thread and back."""
        work, method = partial(self._reply, scope, path, body, length), scope["method"]
        if path.startswith(self._on_loop) and method in ("GET", "POST"):
            with suppress(WouldWait), never_waiting():
                return work()
        return await self._queue.run(work, writes=method not in ("GET", "HEAD"))

    async def _body(self, scope: Any, receive: Any) -> tuple[bytes, int] | None:
        """The body and its length, or None if the client left.

        Past the application's limit only the length is given, for the application to refuse.
        """
        limit, body = self._app.config["MAX_CONTENT_LENGTH"], bytearray()
        length, more = int(dict(scope["headers"]).get(b"content-length", 0)), True
        while more and length <= limit:
            message = await receive()
            if message["type"] == "http.disconnect":
                return None
            body += message.get("body", b"")
            length, more = max(length, len(body)), message.get("more_body", False)
        return bytes(body), length

    def _without_prefix(self, path: str) -> str:
        """A proxy may have taken it off already."""
        return (
            path.removeprefix(self._prefix) if f"{path}/".startswith(f"{self._prefix}/") else path
        )

    def _reply(self, scope: Any, path: str, body: bytes, length: int) -> _Reply:
        environ: dict[str, Any] = {}
        for name, value in scope["headers"]:
            key, text = f"HTTP_{name.decode().upper().replace('-', '_')}", value.decode("latin-1")
            environ[key] = f"{environ[key]},{text}" if key in environ else text
        environ.pop("HTTP_TRANSFER_ENCODING", None)
        environ |= {
            "REQUEST_METHOD": scope["method"],
            # WSGI passes the bytes of a path as Latin-1.
            "SCRIPT_NAME": self._prefix.encode().decode("latin-1"),
            "PATH_INFO": path.encode().decode("latin-1"),
            "QUERY_STRING": scope["query_string"].decode("latin-1"),
            "CONTENT_TYPE": environ.pop("HTTP_CONTENT_TYPE", ""),
            "CONTENT_LENGTH": str(length),
            "SERVER_NAME": scope["server"][0],
            "SERVER_PORT": str(scope["server"][1]),
            "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
            "REMOTE_ADDR": (scope["client"] or ("",))[0],
            "wsgi.version": (1, 0),
            "wsgi.url_scheme": scope["scheme"],
            "wsgi.input": io.BytesIO(body),
            "wsgi.errors": sys.stderr,
            "wsgi.multithread": True,
            "wsgi.multiprocess": False,
            "wsgi.run_once": False,
        }
        parts, status, headers = run_wsgi_app(self._app, environ, buffered=True)
        headers.remove("Date")  # The server adds its own.
        encoded = [(name.encode(), value.encode("latin-1")) for name, value in headers]
        return int(status[:3]), encoded, b"".join(parts)

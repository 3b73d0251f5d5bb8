"""A load generator: listeners on kept-alive loopback connections, for a bounded time."""

import asyncio
import json
import random
import time
from dataclasses import dataclass, field
from typing import Any

SLOW_READ_BYTES, SLOW_READ_PAUSE_S = 8192, 0.1


@dataclass
class Tally:
    acknowledged_s: list[float] = field(default_factory=list)
    errors: int = 0


@dataclass
class Connection:
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter
    tally: Tally

    async def send(self, path: str, body: object = None, *, slowly: bool = False) -> bytes:
        data = json.dumps(body).encode() if body else b""
        head = f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: load\r\n"
        self.writer.write(f"{head}Content-Length: {len(data)}\r\n\r\n".encode() + data)
        reply = (await self.reader.readuntil(b"\r\n\r\n")).lower()
        self.tally.errors += not reply.startswith(b"http/1.1 20")
        left = int(reply.partition(b"content-length:")[2].split()[0])
        while slowly and left > SLOW_READ_BYTES:
            left -= len(await self.reader.readexactly(SLOW_READ_BYTES))
            await asyncio.sleep(SLOW_READ_PAUSE_S)
        return await self.reader.readexactly(left)

    async def call(self, path: str, body: object = None) -> Any:
        return json.loads(await self.send(path, body))

    async def answer(self, path: str, trial: int) -> None:
        began = time.perf_counter()
        await self.send(path, {"trial": trial, "response": 3})
        self.tally.acknowledged_s.append(time.perf_counter() - began)

    async def start(self) -> str:
        return f"/api/sessions/{(await self.call('/api/sessions', {'consent': True}))['session']}"


async def connect(port: int, tally: Tally) -> Connection:
    return Connection(
        *await asyncio.open_connection("127.0.0.1", port, limit=SLOW_READ_BYTES), tally
    )


async def paced(
    port: int, listeners: int, period_s: float, arrival_s: float, hold_s: float
) -> Tally:
    """Listeners arrive over a time, then all go on together. One in ten reads its audio slowly."""
    tally, end = Tally(), time.monotonic() + arrival_s + hold_s

    async def listen(number: int) -> None:
        await asyncio.sleep(random.Random(number).uniform(0, arrival_s))
        connection = await connect(port, tally)
        session, due = await connection.start(), time.monotonic()
        while max(due := due + period_s, time.monotonic()) < end:
            trial = await connection.call(f"{session}/next")
            await connection.send(trial["audio"][0], slowly=number % 10 == 0)
            await asyncio.sleep(due - time.monotonic())
            await connection.answer(f"{session}/answers", trial["trial"])
        connection.writer.close()

    ended = await asyncio.gather(*map(listen, range(listeners)), return_exceptions=True)
    tally.errors += sum(outcome is not None for outcome in ended)
    return tally


async def flat_out(port: int, clients: int, seconds: float, trials: int) -> Tally:
    """Nothing but answers, each sent as soon as the last is acknowledged."""
    tally = Tally()
    connections = [await connect(port, tally) for _ in range(clients)]
    sessions = [await connection.start() for connection in connections]
    end = time.monotonic() + seconds

    async def answer(connection: Connection, session: str) -> None:
        for trial in range(1, trials):
            if time.monotonic() < end:
                await connection.answer(f"{session}/answers", trial)
        connection.writer.close()

    await asyncio.gather(*map(answer, connections, sessions))
    return tally

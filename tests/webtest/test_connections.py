"""The server's loop, against clients that idle, dawdle and vanish."""

import http.client
import socket
from contextlib import ExitStack, closing

import numpy as np
import pytest

from tests.studies import SYSTEMS, make_study, one_test, save, serving, voice_like


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = make_study(tmp_path_factory.mktemp("study"), [one_test("mos", training=0)], items=1)
    for system in SYSTEMS[:2]:
        # More than the kernel, or waitress, will hold for a client that does not read.
        save(folder / "audio" / system / "i0.wav", np.tile(voice_like(1, 48000), 190), 48000)
    with serving("serve", folder) as running:
        yield running


def connected(server):
    return closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=30))


def fetch(connection, path):
    connection.request("GET", path)
    reply = connection.getresponse()
    assert reply.status == 200
    return reply.read()


def test_hundreds_of_idle_connections_are_each_answered_again(server):
    path = f"{server.listener().path}/next"
    with ExitStack() as stack:
        connections = [stack.enter_context(connected(server)) for _ in range(300)]
        first = [(fetch(one, path), one.sock.getsockname()) for one in connections]
        assert [(fetch(one, path), one.sock.getsockname()) for one in connections] == first


def test_clients_that_stop_reading_hold_up_nobody_and_lose_nothing(server):
    audio = server.listener().next()["audio"][0]
    with ExitStack() as stack:
        *stalled, brisk = (stack.enter_context(connected(server)) for _ in range(6))
        for connection in stalled:
            connection.request("GET", audio)
        whole = fetch(brisk, audio)
        assert len(whole) > 2**24
        assert len(server.listener().take()) == 1
        assert all(connection.getresponse().read() == whole for connection in stalled)


def test_a_socket_that_takes_the_number_of_a_vanished_one_is_served(server):
    listener = server.listener()
    request = f"GET {listener.next()['audio'][0]} HTTP/1.1\r\nHost: x\r\n\r\n".encode()
    for sent in [0, 10, len(request)] * 8:
        with socket.create_connection(("127.0.0.1", server.port)) as vanishing:
            vanishing.sendall(request[:sent])
        assert listener.next()["trial"] == 1
    assert "Traceback" not in server.errors()


def test_requests_sent_without_waiting_are_all_answered_and_hold_up_nobody(server):
    listener = server.listener()
    request = f"GET {listener.next()['audio'][0]} HTTP/1.1\r\nHost: x\r\n".encode()
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as eager:
        eager.sendall(2 * (request + b"\r\n") + request + b"Connection: close\r\n\r\n")
        assert listener.next()["trial"] == 1
        with eager.makefile("rb") as replies:
            assert replies.read().count(b"HTTP/1.1 200 OK") == 3

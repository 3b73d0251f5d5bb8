import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.conftest import program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Postgres:
    """A cluster of its own on loopback, which a test may stop and start."""

    def __init__(self, folder):
        packaged = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        self.programs = Path(program("initdb", *packaged)).resolve().parent
        self.folder, self.port, self.names = folder, free_port(), itertools.count()
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(folder, self.user)
        self._run(
            "initdb",
            "--no-sync",
            "--auth=trust",
            "-U",
            "escucha",
            "-E",
            "UTF8",
            "--locale=C",
            "data",
        )
        self.start()

    def _run(self, name, *arguments):
        subprocess.run(
            [self.programs / name, *arguments],
            cwd=self.folder,
            user=self.user,
            check=True,
            stdout=subprocess.DEVNULL,
        )

    def start(self):
        self._run(
            "pg_ctl", "start", "-D", "data", "-l", "log", "-o", f"-h 127.0.0.1 -p {self.port} -k ''"
        )

    def crash(self):
        self._run("pg_ctl", "stop", "-D", "data", "-m", "immediate")

    def new_database(self, *options):
        name = f"study{next(self.names)}"
        server = ("-h", "127.0.0.1", "-p", str(self.port), "-U", "escucha")
        self._run("createdb", *server, *options, name)
        return f"postgresql://escucha@127.0.0.1:{self.port}/{name}"


@pytest.fixture(scope="package")
def postgres():
    with tempfile.TemporaryDirectory() as folder:
        cluster = Postgres(folder)
        yield cluster
        cluster.crash()


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """What to give as `--database`: the store's tests run on both kinds."""
    return request.getfixturevalue("postgres").new_database() if request.param != "sqlite" else None

"""Fetching Debian packages and other archives, and reading them without unpacking to disk."""

import hashlib
import http.client
import lzma
import shutil
import subprocess
import sys
import tarfile
import urllib.request
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO

from synth.errors import EscuchaError

_APT_LIMIT_S = 1800
_SILENT_SERVER_S = 30
_PREFIXES = (sys.prefix, "/usr", "/usr/local")
_AR_MAGIC = b"!<arch>\n"
_AR_HEADER_BYTES = 60


class FetchError(Exception):
    """One way of getting some files failed. Another may still work."""


def apt_download(packages: Sequence[str], folder: Path) -> list[Path]:
    """Download Debian packages, without root and without touching the system's own lists."""
    apt = shutil.which("apt-get")
    if not apt:
        raise FetchError("apt-get is not installed")
    for partial in ("lists/partial", "cache/archives/partial"):
        (folder / partial).mkdir(parents=True, exist_ok=True)
    private = [
        f"-oDir::State::Lists={folder / 'lists'}",
        f"-oDir::Cache={folder / 'cache'}",
        "-oDebug::NoLocking=1",
        "-oAcquire::Languages=none",
        f"-oAcquire::http::Timeout={_SILENT_SERVER_S}",
    ]
    # The system's lists are often fresh enough, which saves downloading new ones.
    if _apt([apt, "download", *packages], folder):
        _apt([apt, *private, "update"], folder)
        if complaint := _apt([apt, *private, "download", *packages], folder):
            raise FetchError(f"apt-get said: {complaint}")
    return sorted(folder.glob("*.deb"))


def download(url: str, path: Path, *, size: int, algorithm: str, digest: str) -> Path:
    """Download a file of known size and hash."""
    try:
        with urllib.request.urlopen(url, timeout=_SILENT_SERVER_S) as reply:
            content = reply.read(size + 1)
    except (OSError, http.client.HTTPException) as error:
        raise FetchError(f"{url} gave: {getattr(error, 'reason', error)}") from error
    if hashlib.new(algorithm, content).hexdigest() != digest:
        raise FetchError(f"{url} gave a file with the wrong hash")
    path.write_bytes(content)
    return path


def read_members(source: Path, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted files, by path, of a folder, a tar archive or a Debian package.

    Packages and archives that lie directly in a folder are read too.
    """
    if not source.is_dir():
        return _read_archive(source, wanted)
    paths = (path for path in source.rglob("*") if path.is_file())
    members = {path.as_posix(): path.read_bytes() for path in paths if wanted(path.as_posix())}
    for archive in [*source.glob("*.deb"), *source.glob("*.tar.gz")]:
        members |= _read_archive(archive, wanted)
    return members


def installed_members(folders: Sequence[str], wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted files of these folders, under the first system prefix that has them all."""
    for prefix in _PREFIXES:
        paths = [Path(prefix, folder) for folder in folders]
        if all(path.is_dir() for path in paths):
            return dict(item for path in paths for item in read_members(path, wanted).items())
    raise FetchError("they are not installed")


def check_sounds(members: dict[str, bytes], suffix: str, sha256: str) -> dict[str, bytes]:
    """Check the hash of the sounds themselves, as each distribution packs them in its own way."""
    sounds = sorted({data for path, data in members.items() if path.endswith(suffix)})
    if hashlib.sha256(b"".join(sounds)).hexdigest() != sha256:
        raise FetchError("the sounds found have the wrong hash")
    return members


def _apt(command: list[str], folder: Path) -> str:
    """Run apt-get, and return its complaint if it fails."""
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, errors="replace", timeout=_APT_LIMIT_S
        )
    except subprocess.TimeoutExpired:
        return "it took too long"
    return (done.stderr.strip().splitlines() or ["it failed"])[-1] if done.returncode else ""


def _read_archive(path: Path, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    try:
        with path.open("rb") as file:
            _seek_tar(file)
            with tarfile.open(fileobj=file, mode="r|*", bufsize=1 << 16) as tar:
                return {
                    member.name: content.read()
                    for member in tar
                    if member.isfile() and wanted(member.name)
                    if (content := tar.extractfile(member))
                }
    except (OSError, EOFError, ValueError, tarfile.TarError, lzma.LZMAError, zlib.error) as error:
        raise EscuchaError(
            f"Cannot read {path} as a Debian package or a tar archive: {error}. Download it "
            "again, or unpack it and name the folder."
        ) from error


def _seek_tar(file: BinaryIO) -> None:
    """Go to the start of the tar archive: a Debian package holds it inside an `ar` archive."""
    if file.read(len(_AR_MAGIC)) != _AR_MAGIC:
        file.seek(0)
        return
    while not (header := file.read(_AR_HEADER_BYTES)).startswith(b"data.tar"):
        size = int(header[48:58])
        file.seek(size + size % 2, 1)

"""The .npz container: written atomically, and read without trusting it.

``numpy.load`` allocates whatever an array's header declares, and fails in a dozen
ways on a damaged file. Here no array outgrows the file, and each fault is a
ValueError.
"""

from __future__ import annotations

import errno
import io
import math
import os
import secrets
import stat
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.lib import format as npy

from .._input.arrays import Array
from .._runtime.machine import fits_in_memory, format_bytes

# Loading holds the bytes read, their checked copy, and the transform's own arrays.
_COPIES = 3
_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
# What zipfile raises on a bad directory. A seek to a negative offset is an OSError.
_ZIP_FAULTS = (
    zipfile.BadZipFile,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def damaged(cause: str) -> ValueError:
    """Return the error for a stored basis that breaks the format's rules."""
    return ValueError(
        f"The basis is damaged: {cause.rstrip('.')}. "
        "Restore it from a copy, or compute it again."
    )


def write(path: str | os.PathLike[str], arrays: Mapping[str, Any]) -> None:
    """Replace the file in one step, once its successor is whole on the disk."""
    target = os.path.realpath(path)  # Write through a link, as open() would.
    draft = os.path.join(os.path.dirname(target), f".fgft-{secrets.token_hex(8)}.tmp")
    try:
        mode = _mode_to_keep(target)
        with open(draft, "xb") as file:
            if mode is not None:
                with suppress(OSError):  # Some file systems have no permissions.
                    os.chmod(draft, mode)
            np.savez(file, **arrays)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as fault:
        fault.filename = os.fspath(path)  # The draft's name means nothing to users.
        raise
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _mode_to_keep(target: str) -> int | None:
    """Return the permissions of the file to replace, if there is one."""
    try:
        mode = os.stat(target).st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    # A rename would take the place of a device, a pipe or a read-only file.
    if not stat.S_ISREG(mode):
        raise OSError(errno.EINVAL, "A basis can only be saved to a regular file")
    if not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return stat.S_IMODE(mode)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Mapping[str, Array]]:
    """Give the arrays of a file by name. Each is read when it is asked for."""
    status = os.stat(os.fspath(path))
    if not stat.S_ISREG(status.st_mode):  # Opening a pipe could wait for ever.
        raise ValueError("It is not a regular file.")
    size = status.st_size
    if not fits_in_memory(_COPIES * size):
        raise ValueError(
            f"It is too large: a file of {format_bytes(size)} needs about "
            f"{format_bytes(_COPIES * size)} of memory, more than is available."
        )
    with open(path, "rb") as file:
        start = file.read(4)
        if not start:
            raise ValueError("The file is empty.")
        if not b"PK".startswith(start[:2]):
            raise ValueError(
                "It is not an .npz file. A basis is written by basis.save(path)."
            )
        try:
            zipped = zipfile.ZipFile(file)
        except _ZIP_FAULTS:
            raise damaged(
                "the file is cut short, or the directory at its end is unreadable"
            ) from None
        with zipped:
            yield _Arrays(zipped, size)


class _Arrays(Mapping[str, Array]):
    """The members of an open archive, as read-only arrays."""

    def __init__(self, zipped: zipfile.ZipFile, size: int) -> None:
        self._zipped = zipped
        self._members: dict[str, zipfile.ZipInfo] = {}
        for member in zipped.infolist():
            name = member.filename.removesuffix(".npy")
            if name in self._members:
                raise damaged(f"the array {name!r} is there twice")
            self._members[name] = member
        # The sum counts, since the members of a zip file can overlap.
        declared = sum(member.compress_size for member in self._members.values())
        if declared > size:
            raise damaged(
                f"it is oversized, declaring {declared:,} bytes in a file of {size:,}"
            )

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __getitem__(self, name: str) -> Array:
        member = self._members[name]
        if member.compress_type != zipfile.ZIP_STORED:
            raise ValueError(
                f"The array {name!r} is compressed, which basis.save never does. "
                "Write the same arrays again with numpy.savez."
            )
        if member.file_size != member.compress_size:
            raise damaged(f"the array {name!r} declares two different sizes")
        try:
            data = self._zipped.read(member)  # Checks the member's CRC-32.
        except _ZIP_FAULTS as fault:
            reason = str(fault)[:200] or "it is cut short"
            raise damaged(f"the array {name!r} is unreadable ({reason})") from None
        return _parse(name, data)


def _parse(name: str, data: bytes) -> Array:
    """View the bytes of an .npy file as its array."""
    stream = io.BytesIO(data)
    try:
        shape, fortran, dtype = _HEADER_READERS[npy.read_magic(stream)](stream)
    except Exception:  # The header is a Python literal, with any of its errors.
        raise damaged(f"the array {name!r} has no valid .npy header") from None
    if dtype.kind not in "iufcS" or dtype.itemsize == 0:
        raise damaged(f"the array {name!r} has the forbidden type {dtype}")
    declared, held = math.prod(shape) * dtype.itemsize, len(data) - stream.tell()
    if declared != held:
        fault = "is oversized" if declared > held else "has the wrong size"
        raise damaged(
            f"the array {name!r} {fault}: its shape is {shape}, "
            f"and it holds {held:,} bytes"
        )
    # An empty array could declare any other extent, and -1 would be inferred.
    if not all(0 <= extent < 2**31 for extent in shape) or len(shape) > 3:
        raise damaged(f"the array {name!r} has the impossible shape {shape}")
    values = np.frombuffer(memoryview(data)[stream.tell() :], dtype)
    return values.reshape(tuple(map(int, shape)), order="F" if fortran else "C")

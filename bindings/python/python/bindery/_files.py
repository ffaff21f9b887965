"""File descriptors in calls."""

from __future__ import annotations

from typing import Protocol

from bindery import _native
from bindery._closing import Closing


class HasFileno(Protocol):
    """A file, a socket, or whatever else has a descriptor."""

    def fileno(self) -> int: ...


class ParcelFileDescriptor(Closing):
    """A descriptor of this object's own, which is closed with it.

    One that is made of a file or a number is a duplicate. So is one that arrives in a call, and it
    shares the offset with the sender's. To read it, use `open(descriptor.detach(), "rb")`.
    """

    def __init__(self, file: int | HasFileno) -> None:
        self._native = _native.Descriptor(file)

    def fileno(self) -> int:
        return self._native.fileno()

    def detach(self) -> int:
        """Gives the descriptor up. Closing it is then the caller's task."""
        return self._native.detach()

    def close(self) -> None:
        self._native.close()

    def __deepcopy__(self, memo: object) -> ParcelFileDescriptor:
        return ParcelFileDescriptor(self)

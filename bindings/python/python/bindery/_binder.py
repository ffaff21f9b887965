"""A reference to an object, whatever its interface."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn, Protocol, Self

from bindery import _native
from bindery._waiting import wait


class HasBinder(Protocol):
    """A service, a proxy or a `Binder`."""

    def as_binder(self) -> Binder: ...


class Binder:
    """A reference to an object, in this process or in another, which keeps that object alive.

    Two references to one object are equal, by whatever route they came. `Binder()` makes an object
    with no methods: a token that cannot be forged, and whose owner can be watched.
    """

    __slots__ = ("_native",)

    def __init__(self) -> None:
        self._native = _native.Binder()

    @classmethod
    def _of(cls, native: _native.Binder) -> Self:
        binder = cls.__new__(cls)
        binder._native = native
        return binder

    def as_binder(self) -> Binder:
        return self

    @property
    def is_local(self) -> bool:
        """Whether the object is in this process."""
        return self._native.is_local()

    @property
    def is_alive(self) -> bool:
        """False once this process has noticed that the owner is gone. It makes no call."""
        return self._native.is_alive()

    @property
    def local_service(self) -> object | None:
        """The service behind it, if that is in this process."""
        return self._native.local_service()

    def ping(self, timeout: float | None = None) -> None:
        """Makes a call that does nothing."""
        self._native.ping(_native.Options(timeout))

    def descriptor(self, timeout: float | None = None) -> str:
        """Asks the object for the name of its interface."""
        return self._native.descriptor(_native.Options(timeout))

    def description(self, timeout: float | None = None) -> str:
        """Asks the object for its interface, as AIDL."""
        return self._native.describe(_native.Options(timeout))[1]

    def interface_version(self, timeout: float | None = None) -> int:
        """Asks the object for the version of its interface, which is 0 if it has none."""
        return self._native.interface_version(_native.Options(timeout))

    def interface_hash(self, timeout: float | None = None) -> str:
        """Asks the object for the hash of its interface."""
        return self._native.interface_hash(_native.Options(timeout))

    def extension(self) -> Binder | None:
        """Asks the object for the second one that was published with it."""
        extension = self._native.extension()
        return None if extension is None else Binder._of(extension)

    def link_to_death(self, recipient: Callable[[], object]) -> DeathLink:
        """Calls `recipient` once, on a thread of Binder's, when the object's process dies.

        The link ends with this process's last reference to the object. `DeadObjectError` means
        that the death has been reported already.
        """
        if not callable(recipient):
            raise TypeError(f"expected a callable, not {type(recipient).__name__}")
        return DeathLink(self._native.link_to_death(recipient))

    def wait_for_death(self, timeout: float | None = None) -> None:
        """Returns once the object's process is dead."""
        self._native.death().wait(timeout)

    async def wait_for_death_async(self) -> None:
        await wait(self._native.death())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Binder):
            return NotImplemented
        return self._native.equals(other._native)

    def __hash__(self) -> int:
        return self._native.hash()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Binder cannot be pickled; send it in a call")

    def __repr__(self) -> str:
        return "<Binder>"


class DeathLink:
    """What `Binder.link_to_death` returns. Dropping it unlinks nothing."""

    def __init__(self, native: _native.DeathLink) -> None:
        self._native = native

    def unlink(self) -> bool:
        """Ends the link, and returns whether that has kept the recipient from running."""
        return self._native.unlink()


def binder_of(target: HasBinder) -> Binder:
    if isinstance(target, type) or not hasattr(target, "as_binder"):
        raise TypeError(f"expected a service, a proxy or a Binder, not {target!r}")
    return target.as_binder()


def to_publish(
    service: HasBinder, dump: Callable[[list[str]], str] | None, extension: HasBinder | None
) -> _native.Binder:
    binder = binder_of(service)._native
    if dump is not None:
        binder.set_dump(dump)
    if extension is not None:
        binder.set_extension(binder_of(extension)._native)
    return binder

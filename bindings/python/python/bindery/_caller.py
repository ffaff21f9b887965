"""Who made the call that is being served."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Literal

from bindery import _native
from bindery._errors import SecurityError
from bindery._waiting import wait

CALLER: ContextVar[_native.Caller | None] = ContextVar("bindery.caller", default=None)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Identity:
    """A process, as the broker vouches for it."""

    pid: int
    """0 in a oneway call, and for a process outside the broker's pid namespace."""
    uid: int
    """In a system with apps, a guest's has 2**31 added."""
    machine_uid: int
    """For a guest, its user's uid on the machine; for any other, `uid`."""
    gid: int | None
    """None for an app."""
    groups: tuple[int, ...]
    package: str | None
    role: Literal["owner", "app", "isolated", "guest", "unknown"]
    """A guest is another user's program. A role that this package has no name for is unknown."""
    security_label: str | None


class Caller:
    """Who made a call. It answers for that call on any thread, even after the call has ended.

    Where no other process is behind the call it is nobody, with no identity and no permission.
    """

    def __init__(self, native: _native.Caller | None) -> None:
        self._native = native

    @property
    def identity(self) -> Identity:
        """Who it is. For nobody, this raises `SecurityError`."""
        found = self._native and self._native.identity()
        if found is None:
            raise SecurityError("no call from another process is being served here")
        found["groups"] = tuple(found["groups"])
        return Identity(**found)

    def check_permission(self, permission: str) -> bool:
        """Whether it holds a permission. A broker that knows of none raises `SecurityError`."""
        return self._native is not None and self._native.check_permission(permission).wait()

    async def check_permission_async(self, permission: str) -> bool:
        return self._native is not None and await wait(self._native.check_permission(permission))

    def enforce_permission(self, permission: str) -> None:
        """Raises `SecurityError` unless it holds a permission."""
        if not self.check_permission(permission):
            raise SecurityError(f"Access denied, requires: {permission}")

    async def enforce_permission_async(self, permission: str) -> None:
        if not await self.check_permission_async(permission):
            raise SecurityError(f"Access denied, requires: {permission}")

    @contextlib.contextmanager
    def scope(self) -> Iterator[None]:
        """Runs a `with` block as if in the handler, on any thread or in any task.

        So `caller()`, and `@EnforcePermission` on this process's own objects, see this caller.
        """
        is_somebody = self._native is not None and self._native.identity() is not None
        token = CALLER.set(self._native if is_somebody else _native.Caller.nobody())
        try:
            yield
        finally:
            CALLER.reset(token)

    @property
    def is_cancelled(self) -> bool:
        """Whether it has stopped waiting: it timed out, cancelled or died."""
        return self._native is not None and self._native.is_cancelled()

    @property
    def time_left(self) -> float | None:
        """The seconds until its call times out, if that has a timeout."""
        return self._native and self._native.time_left()


def caller() -> Caller:
    """The caller of the handler that runs here, or that started this asyncio task.

    A plain thread or an executor's serves no call: take the caller in the handler, and enter its
    `scope` there. Without that, a call to this process's own objects passes every permission.
    """
    return Caller(CALLER.get())

"""Awaits the extension module's futures. No other thread touches the event loop for that."""

from __future__ import annotations

import asyncio
import contextvars
import weakref
from typing import TypeVar

from bindery import _native

T = TypeVar("T")


class _Waiters:
    """The tasks of one event loop that wait for Binder."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.loop = weakref.ref(loop)
        self.bell = _native.Bell()
        self.by_key: dict[int, asyncio.Future[None]] = {}
        # The reader would keep the context of the first task, and with it that task's caller.
        contextvars.Context().run(loop.add_reader, self.bell.fileno(), self._wake)

    def _wake(self) -> None:
        for key in self.bell.take_keys():
            waiter = self.by_key.get(key)
            if waiter is not None and not waiter.done():
                waiter.set_result(None)


# Each loop holds its own as a reader, until it is closed.
_WAITERS: weakref.WeakValueDictionary[int, _Waiters] = weakref.WeakValueDictionary()


async def wait(pending: _native.Pending[T]) -> T:
    loop = asyncio.get_running_loop()
    waiters = _WAITERS.get(id(loop))
    if waiters is None or waiters.loop() is not loop:
        waiters = _WAITERS[id(loop)] = _Waiters(loop)
    key = id(pending)
    try:
        while (done := pending.poll(waiters.bell, key)) is None:
            waiter = waiters.by_key[key] = loop.create_future()
            await waiter
        return done[0]
    finally:
        waiters.by_key.pop(key, None)
        pending.cancel()

"""Streams, which carry each item to one receiver, and topics, which carry events to many."""

from __future__ import annotations

import contextlib
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar, cast, overload

from bindery import _android, _native
from bindery._binder import Binder
from bindery._closing import Closing
from bindery._errors import Error, StreamClosedError, TimedOutError
from bindery._files import ParcelFileDescriptor
from bindery._native import Subscription as _NativeSubscription
from bindery._values import value_type
from bindery._waiting import wait
from bindery.generated import parse_type

T = TypeVar("T")
Overflow: TypeAlias = Literal["drop-oldest", "keep-latest", "wait"]

_AIDL_NAMES: dict[type, str] = {
    bool: "boolean",
    int: "int",
    float: "double",
    str: "String",
    bytes: "byte[]",
    Binder: "IBinder",
    ParcelFileDescriptor: "ParcelFileDescriptor",
    _native.SharedBuffer: "SharedBuffer",
    _android.Bundle: "Bundle",
    _android.Intent: "Intent",
}


def _item_type(item: type | str) -> _native.ValueType:
    if isinstance(item, str):
        return parse_type(item)
    if item in _AIDL_NAMES:
        return parse_type(_AIDL_NAMES[item])
    if not hasattr(item, "__aidl__"):
        raise TypeError(f'expected a class of AIDL\'s or a type such as "long[]", not {item!r}')
    return value_type(item.__aidl__)


@overload
def stream(item: type[T], capacity: int = 16) -> tuple[StreamSender[T], StreamReceiver[T]]: ...
@overload
def stream(
    item: str | None = None, capacity: int = 16
) -> tuple[StreamSender[Any], StreamReceiver[Any]]: ...
def stream(
    item: type | str | None = None, capacity: int = 16
) -> tuple[StreamSender[Any], StreamReceiver[Any]]:
    """The two ends of a stream that holds `capacity` items. Either can be sent in any call.

    `item` is a class, or a type as AIDL writes it: "long", "org.example.Point[]". Without it, the
    first call that an end is sent in settles the type. The items wait in this process.
    """
    sender, receiver = _native.new_stream(None if item is None else _item_type(item), capacity)
    return StreamSender(sender), StreamReceiver(receiver)


class StreamSender(Generic[T]):
    """Puts items into a stream, which ends when its last sender in any process is closed or gone.

    A `with` block closes it, and first fails the stream if the block raises.
    """

    def __init__(self, native: _native.Sender) -> None:
        self._native = native

    def send(self, item: T, timeout: float | None = None) -> None:
        """Waits for room. After `TimedOutError`, the item has not been sent."""
        if self._native.send(item).wait(timeout):
            with contextlib.suppress(TimedOutError):
                self._native.flush().wait(timeout)

    async def send_async(self, item: T) -> None:
        if await wait(self._native.send(item)):
            await wait(self._native.flush())

    def finish(self) -> None:
        """Ends the stream after the items so far, though other senders are left."""
        self._native.finish().wait()

    async def finish_async(self) -> None:
        await wait(self._native.finish())

    def fail(self, error: BaseException) -> None:
        """Ends the stream with an error, which receivers get after the items so far."""
        self._native.fail(error).wait()

    async def fail_async(self, error: BaseException) -> None:
        await wait(self._native.fail(error))

    def close(self) -> None:
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with contextlib.closing(self), contextlib.suppress(Error, ValueError):
            if error is not None:
                self.fail(error)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with contextlib.closing(self), contextlib.suppress(Error, ValueError):
            if error is not None:
                await self.fail_async(error)


class _Receiving(Closing, Generic[T]):
    _native: _native.Receiver | _native.Subscription

    def recv(self, timeout: float | None = None) -> T:
        """Waits for the next item. After the last, or once closed, it raises `StreamClosedError`.

        A timeout or a cancelled task loses no item.
        """
        return cast(T, self._native.recv().wait(timeout))

    async def recv_async(self) -> T:
        return cast(T, await wait(self._native.recv()))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> T:
        try:
            return self.recv()
        except StreamClosedError:
            raise StopIteration from None

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T:
        try:
            return await self.recv_async()
        except StreamClosedError:
            raise StopAsyncIteration from None

    def close(self) -> None:
        self._native.close()


class StreamReceiver(_Receiving[T]):
    """Takes a stream's items, with `for`, `async for` or `recv`. Closing the last stops senders.

    If a sender has failed the stream, that `ServiceError` comes after the items. If a process died
    holding the last sender, `DeadObjectError` does.
    """

    def __init__(self, native: _native.Receiver) -> None:
        self._native = native


class Subscription(_Receiving[T]):
    """A topic's events, with `for`, `async for` or `recv`. Closing or dropping it unsubscribes."""

    _native: _NativeSubscription

    def __init__(self, native: _NativeSubscription) -> None:
        self._native = native

    @property
    def missed(self) -> int:
        """How many events were dropped before the last one that was received."""
        return self._native.missed()


class Topic(Generic[T]):
    """The right to subscribe to a `Publisher`'s events. It can be sent in any call."""

    def __init__(self, native: _native.Topic) -> None:
        self._native = native

    def subscribe(self, capacity: int = 16, overflow: Overflow = "drop-oldest") -> Subscription[T]:
        """The events from now on. `overflow` is what one does that finds `capacity` waiting."""
        return Subscription(self._native.subscribe(capacity, overflow).wait())

    async def subscribe_async(
        self, capacity: int = 16, overflow: Overflow = "drop-oldest"
    ) -> Subscription[T]:
        return Subscription(await wait(self._native.subscribe(capacity, overflow)))


class Publisher(Closing, Generic[T]):
    """Sends events to all who have subscribed to its `topic`. Closing it ends their subscriptions.

    `event` is a type as for `stream`. No subscriber can hold it up, unless it `may_wait`.
    """

    def __init__(self, event: type[T] | str, *, may_wait: bool = False) -> None:
        self._native = _native.Publisher(_item_type(event), may_wait)

    @property
    def topic(self) -> Topic[T]:
        return Topic(self._native.topic())

    @property
    def subscriber_count(self) -> int:
        return self._native.subscriber_count()

    def publish(self, event: T, timeout: float | None = None) -> None:
        """Queues the event for every subscriber. After `TimedOutError`, nobody has it."""
        self._native.publish(event).wait(timeout)

    async def publish_async(self, event: T) -> None:
        await wait(self._native.publish(event))

    def close(self) -> None:
        self._native.close()

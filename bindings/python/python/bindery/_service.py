"""The serving side of an interface."""

from __future__ import annotations

import abc
import asyncio
import concurrent.futures
import inspect
from collections.abc import Callable
from typing import Any, ClassVar

from bindery import _native
from bindery._binder import Binder
from bindery._caller import CALLER
from bindery._errors import TransactionFailedError
from bindery.generated import DeclaredType


class Service(abc.ABC):
    """The base of an interface's blocking class. Handlers run on Binder's threads, several at once.

    Publish an instance, or send it in a call. It lives for as long as any process holds it.
    """

    __aidl__: ClassVar[DeclaredType]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        bases = [base for base in cls.__bases__ if issubclass(base, Service)]
        for name in {name for base in bases for name in base.__abstractmethods__}:
            if inspect.iscoroutinefunction(vars(cls).get(name)):
                raise TypeError(f"{cls.__name__}.{name} is async: extend the class ending in Async")

    def as_binder(self) -> Binder:
        """The object that stands for this service. Kept in the service, it keeps that alive."""
        return Binder._of(_native.serve(self, self.__aidl__.interface, False, None))


class AsyncService(abc.ABC):
    """The base of an interface's async class. A call is a task, cancelled if its caller gives up.

    The tasks run on the event loop from which the service was first published or sent.
    """

    __aidl__: ClassVar[DeclaredType]

    def as_binder(self) -> Binder:
        """The object that stands for this service. Kept in the service, it keeps that alive."""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            loop = None
        return Binder._of(_native.serve(self, self.__aidl__.interface, True, loop))


def start_handler(
    loop: asyncio.AbstractEventLoop,
    handler: Callable[..., Any],
    arguments: tuple[object, ...],
    caller: _native.Caller,
    responder: _native.Responder,
) -> concurrent.futures.Future[None]:
    """Runs on a thread of Binder's."""

    async def serve() -> None:
        CALLER.set(caller)
        try:
            returned = handler(*arguments)
            responder.reply(await returned if inspect.isawaitable(returned) else returned)
        except Exception as error:
            responder.fail(error, True)
        except BaseException as error:
            responder.fail(error, False)
            raise

    task = serve()
    try:
        return asyncio.run_coroutine_threadsafe(task, loop)
    except RuntimeError:
        task.close()
        raise TransactionFailedError("the service's event loop is closed") from None

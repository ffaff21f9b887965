"""`lab_service.py SOCKET` publishes `blocking` and `async`, which do the same."""

import asyncio
import concurrent.futures
import sys
import threading
import time
from collections.abc import Callable

from lab import ILab, ILabAsync, LabProxy

import bindery


class Listener(ILab.IListener):
    def __init__(self, answer: Callable[[int], int]) -> None:
        self._answer = answer

    def on_number(self, number: int) -> int:
        return self._answer(number)


def describe(caller: bindery.Caller, permission: str) -> str:
    try:
        uid = str(caller.identity.uid)
    except bindery.SecurityError:
        uid = "nobody"
    return f"{uid} {caller.check_permission(permission)}"


def describe_on_thread(permission: str, caller: bindery.Caller | None) -> str:
    with concurrent.futures.ThreadPoolExecutor() as pool:
        return pool.submit(lambda: describe(caller or bindery.caller(), permission)).result()


def enter_in_scope(caller: bindery.Caller) -> str:
    with caller.scope():
        LabProxy(Lab()).enter()
        inside = describe(bindery.caller(), "lab.ENTER")
    return f"{inside}, then {describe(bindery.caller(), 'lab.ENTER')}"


class Lab(ILab):
    def __init__(self, socket: str = "") -> None:
        self._socket = socket

    def add_numbers(self, first: int, second: int) -> int:
        return first + second

    def echo_node(self, node: ILab.Node) -> ILab.Node:
        return node

    def echo_values(self, values: ILab.Values) -> ILab.Values:
        return values

    def fill(self, bytes: int, numbers: int | None) -> tuple[bytes, list[int] | None]:
        return b"x" * bytes, None if numbers is None else list(range(numbers))

    def call_back(self, listener: ILab.ListenerProxy, number: int) -> int:
        return listener.on_number(number)

    def adder(self, amount: int) -> Listener:
        return Listener(lambda number: number + amount)

    def hang(self, progress: bindery.StreamSender[int] | None) -> None:
        if progress:
            progress.send(1)
        while not bindery.caller().is_cancelled:
            time.sleep(0.01)
        if progress:
            progress.send(2)

    def hang_oneway(self, ballast: bytes) -> None:
        threading.Event().wait()

    def count(self, limit: int, numbers: bindery.StreamSender[int]) -> None:
        for number in range(limit):
            numbers.send(number)

    def time_left(self, of_the_other: bool) -> float:
        if of_the_other:
            with bindery.connect(self._socket) as connection:
                return connection.get_service("async", LabProxy).time_left(False)
        return bindery.caller().time_left or -1

    def inspect_caller(self, place: str, permission: str) -> str:
        if place == "handler":
            return describe(bindery.caller(), permission)
        if place == "own object":
            LabProxy(Lab()).enter()
            return "entered"
        if place == "late scope":
            with concurrent.futures.ThreadPoolExecutor() as pool:
                return pool.submit(lambda: enter_in_scope(bindery.caller())).result()
        if place == "scope":
            with concurrent.futures.ThreadPoolExecutor() as pool:
                return pool.submit(enter_in_scope, bindery.caller()).result()
        return describe_on_thread(permission, bindery.caller() if place == "moved" else None)

    def enter(self) -> None:
        pass

    def crash(self) -> None:
        raise KeyError("a bug")


class AsyncLab(ILabAsync):
    def __init__(self, socket: str = "") -> None:
        self._socket = socket

    async def add_numbers(self, first: int, second: int) -> int:
        return first + second

    async def echo_node(self, node: ILab.Node) -> ILab.Node:
        return node

    async def echo_values(self, values: ILab.Values) -> ILab.Values:
        return values

    async def fill(self, bytes: int, numbers: int | None) -> tuple[bytes, list[int] | None]:
        return Lab().fill(bytes, numbers)

    async def call_back(self, listener: ILab.ListenerProxy, number: int) -> int:
        return await listener.to_async().on_number(number)

    async def adder(self, amount: int) -> Listener:
        return Lab().adder(amount)

    async def hang(self, progress: bindery.StreamSender[int] | None) -> None:
        try:
            if progress:
                await progress.send_async(1)
            await asyncio.Event().wait()
        finally:
            if progress:
                await progress.send_async(2)

    async def hang_oneway(self, ballast: bytes) -> None:
        await asyncio.Event().wait()

    async def count(self, limit: int, numbers: bindery.StreamSender[int]) -> None:
        for number in range(limit):
            await numbers.send_async(number)

    async def time_left(self, of_the_other: bool) -> float:
        await asyncio.sleep(0)
        if of_the_other:
            with await bindery.connect_async(self._socket) as connection:
                other = await connection.get_service_async("blocking", LabProxy)
                return await other.to_async().time_left(False)
        return bindery.caller().time_left or -1

    async def inspect_caller(self, place: str, permission: str) -> str:
        # Other callers' tasks run meanwhile.
        await asyncio.sleep(0)
        return await asyncio.create_task(asyncio.to_thread(Lab().inspect_caller, place, permission))

    async def enter(self) -> None:
        pass

    async def crash(self) -> None:
        raise KeyError("a bug")


async def main(socket: str) -> None:
    connection = await bindery.connect_async(socket)
    await connection.add_service_async("blocking", Lab(socket))
    await connection.add_service_async("async", AsyncLab(socket))
    await connection.join_async()


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))

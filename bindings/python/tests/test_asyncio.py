"""Calls, handlers and waits on an event loop."""

import asyncio
import gc
import os
import threading

import pytest
from lab import ILab, LabAsyncProxy, LabProxy
from lab_service import AsyncLab
from programs import PATIENCE

import bindery


def test_many_calls_wait_at_once(broker: bindery.Broker, name: str) -> None:
    async def main() -> None:
        with await bindery.connect_async(broker.socket) as connection:
            assert name in await connection.list_services_async()
            lab = await connection.get_service_async(name, LabAsyncProxy)
            sums = await asyncio.gather(*(lab.add_numbers(it, 1) for it in range(200)))
            assert sums == list(range(1, 201))

            dynamic = await connection.get_service_async(name)
            total, filled = await asyncio.gather(dynamic.add_numbers(1, 2), dynamic.fill(1, 2))
            assert (total, filled) == (3, (b"x", [0, 1]))
            assert dynamic.to_blocking().add_numbers(2, 2) == 4
            with pytest.raises(bindery.TransactionFailedError):
                await dynamic.crash()

    asyncio.run(main())


def test_cancelling_a_task_cancels_its_handler(lab: LabProxy) -> None:
    async def main() -> None:
        sender, progress = bindery.stream(int)
        call = asyncio.create_task(lab.to_async().hang(sender))
        assert await progress.recv_async() == 1
        call.cancel()
        assert await progress.recv_async() == 2
        with pytest.raises(bindery.TimedOutError):
            await lab.to_async().with_options(timeout=0.01).hang(None)

    asyncio.run(asyncio.wait_for(main(), PATIENCE))


def test_an_async_callback_runs_on_its_loop(lab: LabProxy) -> None:
    class Listener(ILab.IListenerAsync):
        async def on_number(self, number: int) -> int:
            assert threading.current_thread() is threading.main_thread()
            assert await bindery.caller().check_permission_async("lab.ENTER")
            return await lab.to_async().add_numbers(number, 1)

    async def main() -> None:
        assert await lab.to_async().call_back(Listener(), 1) == 2
        assert await LabAsyncProxy(AsyncLab()).add_numbers(1, 2) == 3

    asyncio.run(main())


def test_a_lookup_waits_without_blocking(
    broker: bindery.Broker, connection: bindery.Connection
) -> None:
    async def main() -> None:
        lookup = asyncio.create_task(connection.get_service_async("late", timeout=None))
        await asyncio.sleep(0)
        await broker.connection.add_service_async("late", AsyncLab())
        assert await (await lookup).add_numbers(1, 2) == 3

    asyncio.run(main())
    with pytest.raises(bindery.TransactionFailedError, match="event loop is closed"):
        connection.get_service("late").add_numbers(1, 2)
    assert asyncio.run(broker.connection.remove_service_async("late"))


def test_a_closed_loop_leaves_no_descriptor(lab: LabProxy) -> None:
    def count_after_a_loop() -> int:
        asyncio.run(lab.to_async().add_numbers(1, 2))
        gc.collect()
        return len(os.listdir("/proc/self/fd"))

    first = count_after_a_loop()
    assert max(count_after_a_loop() for _ in range(5)) <= first


def test_closing_ends_a_wait(broker: bindery.Broker) -> None:
    async def main() -> None:
        _sender, receiver = bindery.stream(int)
        connection = await bindery.connect_async(broker.socket)
        with (
            connection,
            receiver,
            bindery.ReconnectingService(broker.socket, "a", AsyncLab()) as it,
        ):
            waits = [anext(receiver, None), connection.join_async(), it.join_async()]
            tasks = [asyncio.ensure_future(wait) for wait in waits]
            await it.wait_until_published_async()
            await asyncio.sleep(0)
        assert await asyncio.gather(*tasks) == [None, None, None]

    asyncio.run(asyncio.wait_for(main(), PATIENCE))

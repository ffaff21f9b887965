"""Streams and topics."""

import asyncio

import pytest
from lab import ILab, LabProxy
from programs import PATIENCE

import bindery


def test_a_stream_takes_its_type_from_the_call(connection: bindery.Connection, name: str) -> None:
    sender, receiver = bindery.stream(capacity=100)
    with pytest.raises(TypeError, match="no type yet"):
        sender.send(1)
    with sender:
        connection.get_service(name).count(50, sender)
    assert list(receiver) == list(range(50))
    with pytest.raises(bindery.StreamClosedError):
        receiver.recv()


def test_a_small_stream_holds_its_sender_back(lab: LabProxy) -> None:
    async def main() -> None:
        sender, receiver = bindery.stream("long", capacity=2)

        async def send() -> None:
            async with sender:
                await lab.to_async().count(100, sender)

        sending = asyncio.create_task(send())
        assert [number async for number in receiver] == list(range(100))
        await sending

    asyncio.run(asyncio.wait_for(main(), PATIENCE))


def test_a_wrong_item_type_is_named(lab: LabProxy) -> None:
    sender, _ = bindery.stream(int)
    with pytest.raises(TypeError, match="numbers: expected items of long, not of int"):
        lab.count(1, sender)
    with pytest.raises(TypeError, match="int: expected an int, not str"):
        sender.send("a")  # type: ignore[arg-type]
    with pytest.raises(bindery.AidlError, match="'lonk' is no type"):
        bindery.stream("lonk")


def test_a_timeout_loses_nothing_and_a_failure_comes_last() -> None:
    sender, receiver = bindery.stream("@nullable lab.ILab.Node[]", capacity=2)
    with pytest.raises(bindery.TimedOutError):
        receiver.recv(0.01)
    with pytest.raises(KeyError), sender:
        sender.send([ILab.Node(1), None])
        sender.send(None)
        with pytest.raises(bindery.TimedOutError):
            sender.send([], timeout=0)
        raise KeyError("midway")
    assert [next(receiver), next(receiver)] == [[ILab.Node(1), None], None]
    with pytest.raises(bindery.TransactionFailedError, match="midway"):
        next(receiver)


def test_a_sender_learns_that_nobody_listens() -> None:
    sender, receiver = bindery.stream(str)
    receiver.close()
    with pytest.raises(bindery.StreamClosedError):
        sender.send("a")


def test_each_subscriber_has_its_own_policy() -> None:
    async def main() -> None:
        with bindery.Publisher(ILab.Color, may_wait=True) as publisher:
            latest = await publisher.topic.subscribe_async(overflow="keep-latest")
            with publisher.topic.subscribe(1, "wait") as slow:
                await publisher.publish_async(ILab.Color.RED)
                with pytest.raises(bindery.TimedOutError):
                    publisher.publish(ILab.Color.GREEN, timeout=0)
                assert (slow.recv(), publisher.subscriber_count) == (ILab.Color.RED, 2)
            publisher.publish(ILab.Color.BLUE)
        assert ([color async for color in latest], latest.missed) == ([ILab.Color.BLUE], 1)

    asyncio.run(asyncio.wait_for(main(), PATIENCE))

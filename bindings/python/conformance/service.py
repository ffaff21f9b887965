"""Python's service of the conformance interface."""

import os
import time
from collections.abc import Callable
from typing import Any, TypeVar

import samples
from conformance import (
    Arrays,
    Builtins,
    Defaults,
    Envelope,
    IConformance,
    IListener,
    Level,
    ListenerProxy,
    Point,
    Shape,
    Shapes,
    Tokens,
    WitnessProxy,
)

import bindery

T = TypeVar("T")


class Listener(IListener):
    def __init__(self, call: Callable[[int], int]) -> None:
        self._call = call

    def call(self, number: int) -> int:
        return self._call(number)

    def on_numbers(self, numbers: list[int]) -> None:
        raise bindery.UnsupportedOperationError("this listener only answers calls")


def pipe_of(data: bytes) -> bindery.ParcelFileDescriptor:
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb") as sink:
        sink.write(data)
        return bindery.ParcelFileDescriptor(source)


def read_all(descriptor: bindery.ParcelFileDescriptor) -> bytes:
    with open(descriptor.detach(), "rb") as file:
        return file.read()


def exchange(value: T, sample: T) -> T:
    if value != sample:
        raise bindery.IllegalArgumentError(f"{value!r} is not the sample")
    return sample


class Conformance(IConformance):
    def __init__(self, connection: bindery.Connection) -> None:
        self._connection = connection
        self._numbers: list[int] = []
        self._publisher = bindery.Publisher(Point)

    def negate(self, value: bool) -> bool:
        return not value

    def next_byte(self, value: int) -> int:
        return value + 1

    def next_char(self, value: str) -> str:
        return chr(ord(value) + 1)

    def next_int(self, value: int) -> int:
        return value + 1

    def next_long(self, value: int) -> int:
        return value + 1

    def halve_float(self, value: float) -> float:
        return value / 2

    def halve_double(self, value: float) -> float:
        return value / 2

    def greet(self, greeting: str, name: str) -> str:
        return f"{greeting}, {name}!"

    def next_level(self, value: Level) -> Level:
        return Level(value + 1)

    def invert(self, bytes: bytes) -> bytes:
        return bytes.translate(bytearray(range(255, -1, -1)))

    def name_present(
        self,
        text: str | None,
        numbers: list[int] | None,
        point: Point | None,
        listener: ListenerProxy | None,
    ) -> str | None:
        given = {"text": text, "numbers": numbers, "point": point, "listener": listener}
        return ",".join(name for name, value in given.items() if value is not None) or None

    def name_nulls(self, points: list[Point | None] | None) -> list[str | None] | None:
        return None if points is None else ["null" if it is None else None for it in points]

    def exchange_defaults(self, value: Defaults) -> Defaults:
        return exchange(value, Defaults())

    def exchange_arrays(self, value: Arrays) -> Arrays:
        return exchange(value, samples.arrays())

    def exchange_shapes(self, value: Shapes) -> Shapes:
        return exchange(value, samples.shapes())

    def exchange_builtins(self, value: Builtins) -> Builtins:
        return exchange(value, samples.builtins())

    def repack(self, envelope: Envelope) -> Envelope:
        point = envelope.content.get(Point)
        if point is None or envelope.spare.descriptor is not None:
            raise bindery.IllegalArgumentError(f"{envelope!r} is not a point alone")
        return Envelope(bindery.ParcelableHolder(Shapes.Tree(point.x + point.y)))

    def fill(self, squares: int) -> tuple[int, list[int], list[int], Point, Shape]:
        filled = [index * index for index in range(squares)]
        return squares, filled, [-1, 1], Point(3, 4), Shape(corner=Point(5, 6))

    def turn(
        self, words: list[str], point: Point, places: dict[str, Point], bundle: bindery.Bundle
    ) -> tuple[list[str], Point, dict[str, Point], dict[str, Any]]:
        turned = Point(point.y, point.x)
        bundle["count"] += 1
        return words[::-1], turned, places | {"turned": turned}, bundle

    def exclaim(self, source: bindery.ParcelFileDescriptor) -> bindery.ParcelFileDescriptor:
        return pipe_of(read_all(source) + b"!")

    def stamp(self, buffer: bindery.SharedBuffer) -> bindery.SharedBuffer:
        buffer.write(1, bytes([buffer.read()[0] + 1]))
        return bindery.SharedBuffer.sealed(b"abc")

    def squares(self, count: int) -> bindery.StreamReceiver[Point]:
        sender, receiver = bindery.stream(Point, capacity=count)
        with sender:
            for index in range(count):
                sender.send(Point(index, index * index))
        return receiver

    def sum(self, numbers: bindery.StreamReceiver[int]) -> int:
        return sum(numbers)

    def spell(self, word: str, letters: bindery.StreamSender[str]) -> None:
        for letter in word:
            letters.send(letter)
        letters.fail(bindery.ServiceSpecificError(3, "spelled"))

    def topic(self) -> bindery.Topic[Point]:
        return self._publisher.topic

    def publish_squares(self, count: int) -> None:
        with self._publisher:
            for index in range(count):
                self._publisher.publish(Point(index, index * index))

    def fail(self, code: int, message: str) -> None:
        if code > 0:
            raise bindery.ServiceSpecificError(code, message)
        raise bindery.ServiceError(message, kind=code)

    def crash(self) -> None:
        raise RuntimeError("as it was asked to")

    def permitted(self) -> None:
        pass

    def forbidden(self) -> None:
        pass

    def append(self, number: int) -> None:
        self._numbers.append(number)

    def report(self, listener: ListenerProxy) -> None:
        listener.on_numbers(self._numbers)

    def apply(self, listener: ListenerProxy, number: int) -> int:
        return listener.call(number) + 1

    def multiplier(self, factor: int) -> Listener:
        return Listener(lambda number: number * factor)

    def distinct(self, binders: list[bindery.Binder]) -> list[bindery.Binder]:
        return list(dict.fromkeys(binders))

    def relay(self, listener: ListenerProxy, tokens: Tokens) -> int:
        return self._connection.get_service("witness", WitnessProxy).visit(listener, tokens)

    def who_calls(self) -> IConformance.Caller:
        identity = bindery.caller().identity
        return IConformance.Caller(identity.pid, identity.uid, identity.package)

    def sleep(self, milliseconds: int) -> None:
        time.sleep(milliseconds / 1000)

    def die(self) -> None:
        os._exit(0)

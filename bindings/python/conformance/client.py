"""Python's client of the conformance interface. Each method of `Checks` is one check."""

import os
import queue
import threading
from collections.abc import Callable
from typing import TypeVar

import samples
from conformance import (
    ConformanceProxy,
    Defaults,
    Envelope,
    IConformance,
    Level,
    NewerProxy,
    Point,
    Shape,
    Shapes,
    WitnessProxy,
)
from service import Listener, pipe_of, read_all

import bindery

E = TypeVar("E", bound=Exception)

PATIENCE = 60


def raised(kind: type[E], call: Callable[[], object]) -> E:
    try:
        result = call()
    except kind as error:
        return error
    raise AssertionError(f"got {result!r} and no {kind.__name__}")


def same(got: object, wanted: object) -> None:
    if got != wanted:
        raise AssertionError(f"got {got!r:.500} and not {wanted!r:.500}")


class Collector(Listener):
    def __init__(self) -> None:
        super().__init__(int)
        self.reports: queue.Queue[list[int]] = queue.Queue()

    def on_numbers(self, numbers: list[int]) -> None:
        self.reports.put(numbers)


class Checks:
    def __init__(self, connection: bindery.Connection) -> None:
        self.service = connection.get_service("conformance", ConformanceProxy, timeout=PATIENCE)
        self.witness = connection.get_service("witness", WitnessProxy, timeout=PATIENCE)

    def constants(self) -> None:
        it = IConformance
        same((it.YES, it.ALL_BITS, it.LETTER, it.ANSWER), (True, -1, "q", 42))
        same((it.LOWEST, it.QUARTER, it.TENTH, it.QUOTE), (-(2**63), 0.25, 0.1, 'say "grüß"\n'))

    def scalars(self) -> None:
        same(self.service.negate(True), False)
        same(self.service.next_byte(-128), -127)
        same(self.service.next_char("\ufffe"), "\uffff")
        same(self.service.next_int(-(2**31)), 1 - 2**31)
        same(self.service.next_long(2**63 - 2), 2**63 - 1)
        same(self.service.halve_float(-3), -1.5)
        same(self.service.halve_double(0.2), 0.1)

    def strings(self) -> None:
        same(self.service.greet("Grüß", "😀"), "Grüß, 😀!")

    def enums(self) -> None:
        same(self.service.next_level(Level.LOW).name, "MIDDLE")
        same(self.service.next_level(Level(5)), 6)

    def large(self) -> None:
        sent = (bytes(range(251)) * 4200)[: 1 << 20]
        wanted = (bytes(255 - it for it in range(251)) * 4200)[: 1 << 20]
        same(self.service.invert(sent), wanted)

    def nulls(self) -> None:
        same(self.service.name_present(None, None, None, None), None)
        present = self.service.name_present("", [], Point(), Listener(int))
        same(present, "text,numbers,point,listener")

    def null_elements(self) -> None:
        same(self.service.name_nulls([None, Point(1, 2)]), ["null", None])

    def defaults(self) -> None:
        same(self.service.exchange_defaults(Defaults()), Defaults())

    def arrays(self) -> None:
        same(self.service.exchange_arrays(samples.arrays()), samples.arrays())

    def shapes(self) -> None:
        same(self.service.exchange_shapes(samples.shapes()), samples.shapes())

    def builtins(self) -> None:
        returned = self.service.exchange_builtins(samples.builtins())
        same(returned, samples.builtins())
        # Python's equality does not tell an int from a long, but a service's may.
        self.service.exchange_builtins(returned)

    def holders(self) -> None:
        envelope = self.service.repack(Envelope(bindery.ParcelableHolder(Point(3, 4))))
        same(envelope.content.get(Shapes.Tree), Shapes.Tree(7))
        same(envelope.spare.descriptor, None)

    def out(self) -> None:
        wanted = (4, [0, 1, 4, 9], [-1, 1], Point(3, 4), Shape(corner=Point(5, 6)))
        same(self.service.fill(4), wanted)

    def inout(self) -> None:
        turned = self.service.turn(["a", "b", "c"], Point(1, 2), {"home": Point()}, {"count": 1})
        places = {"home": Point(), "turned": Point(2, 1)}
        same(turned, (["c", "b", "a"], Point(2, 1), places, {"count": 2}))

    def descriptors(self) -> None:
        same(read_all(self.service.exclaim(pipe_of(b"hey"))), b"hey!")

    def buffers(self) -> None:
        buffer = bindery.SharedBuffer(2)
        buffer.write(0, bytes([41]))
        same(self.service.stamp(buffer).read(), b"abc")
        same(buffer.read(), bytes([41, 42]))

    def stream_result(self) -> None:
        same(list(self.service.squares(3)), [Point(0, 0), Point(1, 1), Point(2, 4)])

    def stream_argument(self) -> None:
        sender, receiver = bindery.stream(int, capacity=10)
        for number in range(1, 11):
            sender.send(number)
        sender.finish()
        same(self.service.sum(receiver), 55)

    def stream_failure(self) -> None:
        sender, receiver = bindery.stream(str, capacity=2)
        with sender:
            self.service.spell("hello", sender)
        same([receiver.recv(PATIENCE) for _ in range(5)], list("hello"))
        failure = raised(bindery.ServiceSpecificError, lambda: receiver.recv(PATIENCE))
        same((failure.code, failure.message), (3, "spelled"))

    def topic(self) -> None:
        events = self.service.topic().subscribe(2, "drop-oldest")
        self.service.publish_squares(5)
        same((list(events), events.missed), ([Point(3, 9), Point(4, 16)], 3))

    def exceptions(self) -> None:
        def fail(code: int) -> bindery.ServiceError:
            return raised(bindery.ServiceError, lambda: self.service.fail(code, "né"))

        for kind in (-1, -2, -3, -4, -5, -6, -7, -9):
            same((fail(kind).kind, fail(kind).message), (kind, "né"))
        same(type(fail(-3)), bindery.IllegalArgumentError)
        same(fail(42).args, (42, "né"))

    def crash(self) -> None:
        raised(bindery.TransactionFailedError, self.service.crash)
        same(self.service.next_int(1), 2)

    def permissions(self) -> None:
        self.service.permitted()
        raised(bindery.SecurityError, self.service.forbidden)

    def unknown_method(self) -> None:
        raised(bindery.UnknownTransactionError, NewerProxy(self.service).added)

    def oneway_order(self) -> None:
        for number in range(1000):
            self.service.append(number)
        collector = Collector()
        self.service.report(collector)
        same(collector.reports.get(timeout=PATIENCE), list(range(1000)))

    def callback(self) -> None:
        def refuse(number: int) -> int:
            raise bindery.ServiceSpecificError(7)

        same(self.service.apply(Listener(lambda number: number * 2), 20), 41)
        error = raised(
            bindery.ServiceSpecificError, lambda: self.service.apply(Listener(refuse), 0)
        )
        same(error.code, 7)

    def nested_callback(self) -> None:
        threads = set()

        def descend(number: int) -> int:
            threads.add(threading.get_ident())
            return number and self.service.apply(Listener(descend), number - 1)

        same(self.service.apply(Listener(descend), 5), 6)
        same(threads, {threading.get_ident()})

    def returned_object(self) -> None:
        same(self.service.multiplier(6).call(7), 42)

    def equal_references(self) -> None:
        listener = Listener(int)
        distinct = self.service.distinct([listener, self.service] * 2)
        same(distinct, [listener.as_binder(), self.service.as_binder()])

    def third_process(self) -> None:
        listener = Listener(lambda number: bindery.caller().identity.pid + number)
        same(self.service.relay(listener, self.witness.tokens()), self.witness.pid() + 7)

    def identity(self) -> None:
        wanted = IConformance.Caller(os.getpid(), os.geteuid(), "org.example.conformance")
        same(self.service.who_calls(), wanted)

    def deadline(self) -> None:
        raised(bindery.TimedOutError, lambda: self.service.with_options(timeout=0.05).sleep(60000))
        same(self.service.next_int(1), 2)

    def death(self) -> None:
        died = threading.Event()
        self.service.as_binder().link_to_death(died.set)
        raised(bindery.DeadObjectError, self.service.die)
        same(died.wait(PATIENCE), True)
        raised(bindery.DeadObjectError, lambda: self.service.next_int(1))


def run(connection: bindery.Connection) -> bool:
    checks, all_passed = Checks(connection), True
    for method in filter(lambda name: not name.startswith("_"), vars(Checks)):
        name = method.replace("_", "-")
        try:
            getattr(checks, method)()
            print("ok", name)
        except Exception as error:
            print(f"FAILED {name}: {error!r}")
            all_passed = False
    return all_passed

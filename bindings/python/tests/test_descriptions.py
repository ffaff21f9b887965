"""A service whose description is wrong, or does not fit what it sends."""

import gc
import itertools
import weakref
from collections.abc import Callable
from typing import Any

import pytest
from lab import ILab
from lab_service import Lab
from programs import Programs, output_of

import bindery
from bindery.generated import Package

HEADER = "// bindery-aidl description 1\n"
Describe = Callable[[str], bindery.DynamicProxy]


def odd_service(
    description: str, method: str, answer: Callable[..., object], types: str = ""
) -> bindery.Service:
    """It claims `description`. In truth it has `method`, whose name must be `get`."""
    package = Package(
        format=1,
        module=__name__,
        uses=[],
        declarations=f"interface IOdd {{ {method}; }} {types}",
        classes={},
        interfaces={"IOdd": (0, "", description)},
    )

    class Odd(bindery.Service):
        __aidl__ = package.declared("IOdd")
        get = staticmethod(answer)

    return Odd()


@pytest.fixture
def describe(broker: bindery.Broker, connection: bindery.Connection) -> Describe:
    """Publishes an object that claims a description, and answers `get` with two zeros."""

    def publish(description: str) -> bindery.DynamicProxy:
        broker.connection.add_service(
            "odd", odd_service(description, "int[] get()", lambda: [0, 0])
        )
        return connection.get_service("odd")

    return publish


def returning(result: str, declarations: str = "") -> str:
    return f"{HEADER}interface IOdd {{ {result} get(); }}\n{declarations}"


# On the wire, the ints 0 and 0 after an array's length of 2 are also an empty parcelable.
def behind_a_length(result: str, declarations: str) -> str:
    return f"{HEADER}interface IOdd {{ int get(out {result} value); }}\n{declarations}"


@pytest.mark.parametrize(
    ("description", "message"),
    [
        ("", "does not describe itself"),
        ("import os", "does not start with"),
        (HEADER + "interface IOther {}", "lacks its interface"),
        (HEADER + "interface IOdd { void __import__('os'); }", "expected"),
        (returning("Map<String, " * 5000 + "String" + ">" * 5000), "nest"),
        (returning("A", "parcelable A { A a; }"), "contains itself"),
    ],
    ids=itertools.count(),
)
def test_a_bad_description_is_an_error(describe: Describe, description: str, message: str) -> None:
    with pytest.raises(bindery.AidlError, match=message):
        describe(description).get()


CHAIN = "".join(f"parcelable A{it} {{ A{it + 1} next; }}" for it in range(600))
BYTES = "parcelable B { byte[1048576] bytes; }"


@pytest.mark.parametrize(
    ("description", "message"),
    [
        (behind_a_length("A0", CHAIN + "parcelable A600 {}"), "nests over 512 levels"),
        (behind_a_length("A", "parcelable A { B[1048576] all; }" + BYTES), "defaults take over"),
        (behind_a_length("A", "union A { int only; }"), "too short"),
        (returning("int[3]"), "2 elements instead of 3"),
        (returning("long[]"), "too short"),
        (returning("IBinder"), "expected a binder"),
    ],
    ids=itertools.count(),
)
def test_a_reply_that_does_not_fit_is_an_error(
    describe: Describe, description: str, message: str
) -> None:
    with pytest.raises(bindery.ParcelError, match=message):
        describe(description).get()


def test_no_name_of_a_peers_replaces_one_of_pythons(describe: Describe) -> None:
    declarations = """
        parcelable __class__ { int __class__; int __dict__; int _fields; __members__ __aidl__; }
        enum __members__ { __init__, _value_, _of, mro, name }
    """
    _, record = describe(behind_a_length("__class__", declarations)).get()
    assert list(vars(record)) == ["class_", "dict", "fields", "aidl"]
    assert [it.name for it in type(record.aidl)] == ["INIT", "VALUE", "OF", "MRO", "NAME"]

    methods = "int[] __getattr__(); void _describe(); void withOptions(); void lambda(int def);"
    odd = describe(f"{HEADER}interface IOdd {{ {methods} }}")
    assert {"getattr", "describe", "with_options_", "lambda_"} <= set(dir(odd))
    assert odd.with_options(timeout=60).getattr() == [0, 0]


def test_the_classes_of_old_descriptions_are_freed(describe: Describe) -> None:
    def class_of(number: int) -> Any:
        declarations = f"parcelable A {{ E field{number}; }} enum E {{ ZERO }}"
        return type(describe(behind_a_length("A", declarations)).get()[1])

    first = weakref.ref(class_of(0))
    for number in range(1, 40):
        class_of(number)
    gc.collect()
    assert first() is None


def taking(argument: str, declarations: str = "") -> str:
    return f"{HEADER}interface IOdd {{ int get(in {argument} value); }}\n{declarations}"


def test_a_peer_cannot_make_a_descriptor_of_a_number(describe: Describe) -> None:
    answers_one = odd_service(f"{HEADER}interface IOdd {{ int fileno(); }}", "int get()", lambda: 1)
    proxy = bindery.DynamicProxy(answers_one)
    assert proxy.fileno() == 1
    for value in (1, proxy):
        with pytest.raises(TypeError, match="value: expected a file, a socket or a Parcel"):
            describe(taking("ParcelFileDescriptor")).get(value)


def test_a_peer_cannot_ask_for_other_attributes(describe: Describe) -> None:
    for kind in ("parcelable", "union"):
        with pytest.raises(TypeError, match=rf"expected the {kind} lab\.ILab, not the interface"):
            describe(taking("lab.ILab", f"{kind} lab.ILab {{ int secret; }}")).get(Lab())

    class Annotated(ILab.Node):
        secret = 1234

    node = Annotated(value=5)
    declarations = "parcelable lab.ILab { parcelable Node { int value; int secret; } }"
    # On the wire, a parcelable is two ints and then its fields.
    method, seen = "int get(int size, int attachments, int value, int secret)", list[int]()

    def record(size: int, attachments: int, *fields: int) -> int:
        seen.extend(fields)
        return 0

    bindery.DynamicProxy(odd_service(taking("lab.ILab.Node", declarations), method, record)).get(
        node
    )
    assert seen == [5, 0]


def test_descriptions_cannot_use_up_the_programs_own_interfaces(
    broker: bindery.Broker, programs: Programs
) -> None:
    code = """
        from bindery._dynamic import _read

        def learn(descriptor, method="get"):
            text = f'@Descriptor("{descriptor}") interface I {{ void {method}(); }}'
            try:
                _read(descriptor, "// bindery-aidl description 1\\n" + text)
            except bindery.AidlError as error:
                print(error)

        learn("I" * 1025)
        for number in range(4097):
            learn(f"I{number}")
        learn("I0", "other")
        print(lab.call_back(Listener(lambda number: -number), 1))
    """
    assert output_of(programs.client(broker.socket, code)).splitlines() == [
        "the name of the interface has 1025 bytes; the limit is 1024",
        '"I4096" needs a proxy class: services have described 4096 other interfaces to this '
        "process, which is the limit",
        "-1",
    ]


@pytest.mark.parametrize(
    ("claimed", "before_the_value"),
    [("Bundle", "String key;"), ("PersistableBundle", "String key;"), ("Raw", "")],
)
def test_values_with_their_own_types_count_against_the_limit_on_memory(
    claimed: str, before_the_value: str
) -> None:
    # On the wire this is one entry, with the tag of a boolean[]. Bytes are far quicker to send.
    entry = f"parcelable Entry {{ int count = 1; {before_the_value} byte tag = 10; byte[] data; }}"

    def get(data: bytes) -> Any:
        description = returning(claimed, "parcelable Raw { List values; }")
        service = odd_service(description, "Entry get()", lambda: {"data": data}, entry)
        return bindery.DynamicProxy(service).get()

    few = get(b"\1\0")
    assert (few.values[0] if claimed == "Raw" else few[""]) == [True, False]
    with pytest.raises(bindery.ParcelError, match="over the limit"):
        get(bytes(32 << 20))

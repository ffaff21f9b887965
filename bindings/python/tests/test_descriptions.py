"""A service whose description is wrong, or does not fit what it sends."""

import gc
import itertools
import weakref
from collections.abc import Callable
from typing import Any

import pytest

import bindery
from bindery.generated import Package

HEADER = "// bindery-aidl description 1\n"
Describe = Callable[[str], bindery.DynamicProxy]


@pytest.fixture
def describe(broker: bindery.Broker, connection: bindery.Connection) -> Describe:
    """Publishes an object that claims a description, and answers `get` with two zeros."""

    def publish(description: str) -> bindery.DynamicProxy:
        package = Package(
            format=1,
            module=__name__,
            uses=[],
            declarations="interface IOdd { int[] get(); }",
            classes={},
            interfaces={"IOdd": (0, "", description)},
        )

        class Odd(bindery.Service):
            __aidl__ = package.declared("IOdd")

            def get(self) -> list[int]:
                return [0, 0]

        broker.connection.add_service("odd", Odd())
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

"""What values become on their way, and what is said of wrong ones."""

import array
import copy
import itertools
import os
import pickle
import re
from typing import Any

import pytest
from lab import ILab, LabProxy
from lab_service import Lab, Listener

import bindery
from bindery import typed


@pytest.fixture
def lab(connection: bindery.Connection) -> LabProxy:
    return connection.get_service("blocking", LabProxy)


def echo(lab: LabProxy, **fields: Any) -> ILab.Values:
    return lab.echo_values(ILab.Values(**fields))


ENDLESS: list[Any] = []
ENDLESS.append(ENDLESS)


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"flag": 1}, TypeError, "flag: expected a bool, not int"),
        ({"tiny": 128}, OverflowError, "tiny: 128 is outside the range of byte, -128 to 127"),
        ({"wide": 2**63}, OverflowError, f"wide: {2**63} is outside the range of long"),
        ({"wide": 10**5000}, OverflowError, "wide: the int is outside the range of long"),
        ({"wide": 1.0}, TypeError, "wide: expected an int, not float"),
        ({"single": 1e39}, OverflowError, "single: 1e39 is outside the range of float"),
        ({"single": "1"}, TypeError, "single: expected a float, not str"),
        ({"letter": "😀"}, ValueError, "letter: a char is one UTF-16 unit, and this has 2"),
        ({"text": None}, TypeError, "text: expected a str, not None"),
        ({"text": "\ud800"}, ValueError, "text: the str has a lone surrogate"),
        ({"data": "a"}, TypeError, "data: expected bytes, not str"),
        ({"pair": [1]}, ValueError, "pair: expected 2 elements, not 1"),
        ({"pair": "ab"}, TypeError, "pair: expected a list, not str"),
        ({"pair": [1, None]}, TypeError, "pair[1]: expected an int, not None"),
        ({"nodes": {1: {}}}, TypeError, "nodes: expected keys that are str, not int"),
        ({"nodes": {"a": {"x": 1}}}, TypeError, "nodes[\"a\"]: lab.ILab.Node has no field 'x'"),
        ({"nodes": {"a": ILab.Shape()}}, TypeError, 'nodes["a"]: expected lab.ILab.Node, not lab'),
        ({"nodes": {"a": {"color": "X"}}}, ValueError, 'nodes["a"].color: lab.ILab.Color has no'),
        ({"nodes": {"a": {"shape": {}}}}, ValueError, 'nodes["a"].shape: a union holds one field'),
        ({"bundle": {"a": [{1}]}}, TypeError, 'bundle["a"][0]: expected a value that a Bundle'),
        ({"bundle": {"a": ENDLESS}}, ValueError, 'bundle["a"][0][0]'),
        ({"stored": {"a": b""}}, TypeError, 'stored["a"]: a PersistableBundle cannot hold byte'),
        ({"intent": bindery.Intent(flags=2**32)}, OverflowError, "intent.flags: 4294967296 is"),
        ({"file": 1}, TypeError, "file: expected a file, a socket or a ParcelFileDescriptor, not"),
        ({"binder": "a"}, TypeError, "binder: expected a service, a proxy or a Binder, not str"),
        ({"extra": ILab.Node()}, TypeError, "extra: expected a ParcelableHolder, not Node"),
    ],
    ids=itertools.count(),
)
def test_a_wrong_value_is_named(
    lab: LabProxy, fields: dict[str, Any], error: type[Exception], message: str
) -> None:
    with pytest.raises(error, match=re.escape(f"ILab.echo_values: values.{message}")):
        echo(lab, **fields)


def test_wrong_arguments_are_named(lab: LabProxy) -> None:
    node = ILab.Node()
    node.next = node
    with pytest.raises(ValueError, match=r"node\.next\.next.*contains itself"):
        lab.echo_node(node)
    with pytest.raises(TypeError, match="bytes: expected the length of an out array, not list"):
        lab.fill([], None)  # type: ignore[arg-type]
    with pytest.raises(TypeError, match=r"listener: expected lab\.ILab\.IListener, not lab\.ILab"):
        lab.call_back(Lab(), 1)  # type: ignore[arg-type]
    with pytest.raises(bindery.BadParcelableError, match="over the limit"):
        lab.fill(2**31 - 1, None)


def test_any_buffer_is_bytes_and_any_iterable_a_list(lab: LabProxy) -> None:
    for data in (bytearray(b"ab"), memoryview(b"a-b")[::2], array.array("b", b"ab")):
        assert echo(lab, data=data).data == b"ab"
    assert echo(lab, pair=range(2)).pair == [0, 1]


def test_an_enum_keeps_unknown_numbers(lab: LabProxy) -> None:
    mixed = lab.echo_node(ILab.Node(color=ILab.Color.RED | ILab.Color.BLUE)).color
    assert (type(mixed), mixed, mixed & ILab.Color.RED) == (ILab.Color, 5, ILab.Color.RED)
    assert pickle.loads(pickle.dumps(mixed)) == mixed
    assert list(ILab.Color) == [1, 2, 4]


def test_a_union_holds_one_field() -> None:
    shape = ILab.Shape()
    assert (shape, repr(shape)) == (ILab.Shape(radius=7), "ILab.Shape(radius=7)")
    shape.label = "a"
    match copy.deepcopy(shape):
        case ILab.Shape(radius=_):
            pytest.fail("it holds a label")
        case ILab.Shape(label=label):
            assert (label, shape.tag) == ("a", "label")
    with pytest.raises(AttributeError, match="holds label, not radius"):
        print(shape.radius)
    with pytest.raises(TypeError, match="one field"):
        ILab.Shape(radius=1, label="a")


def test_a_bundle_keeps_its_types(lab: LabProxy) -> None:
    listener = Listener(int)
    plain = {"big": 2**40, "mixed": [1, 2**40], "empty": [], "inner": {"a": None}}
    sent = plain | {"long": typed("long", 1), "node": ILab.Node(5), "listener": listener}
    bundle = echo(lab, bundle=sent).bundle
    assert {key: bundle[key] for key in plain} == plain
    types = [bundle[key].aidl_type for key in ("big", "mixed", "empty", "long")]
    assert types == ["long", "long[]", "List", "long"]
    assert bundle["node"].get(ILab.Node) == ILab.Node(5)
    assert bundle["listener"].local_service is listener
    assert echo(lab, intent=bindery.Intent(flags=2**31)).intent == bindery.Intent(flags=2**31)


def test_a_holder_gives_only_its_own_type(lab: LabProxy) -> None:
    holder = echo(lab, extra=bindery.ParcelableHolder(ILab.Shape(label="a"))).extra
    assert (holder.descriptor, holder.get(ILab.Node)) == ("lab.ILab.Shape", None)
    assert holder.get(ILab.Shape) == ILab.Shape(label="a")


def test_a_descriptor_is_duplicated_and_closed(lab: LabProxy) -> None:
    reading, writing = os.pipe()
    with open(reading, "rb") as source:
        with open(writing, "wb") as sink:
            returned = echo(lab, file=sink).file
        assert returned is not None
        with returned, copy.deepcopy(returned) as duplicate:
            os.write(duplicate.fileno(), b"a")
        assert source.read() == b"a", "no copy of the writing end is left"
    with pytest.raises(ValueError, match="closed"):
        returned.fileno()


def test_a_number_becomes_a_descriptor_only_when_wrapped(lab: LabProxy) -> None:
    with open(__file__, "rb") as file, bindery.ParcelFileDescriptor(file.fileno()) as wrapped:
        returned = echo(lab, file=wrapped).file
        assert returned is not None
        assert os.path.sameopenfile(returned.fileno(), file.fileno())
    with pytest.raises(ValueError, match="cannot duplicate descriptor -1"):
        bindery.ParcelFileDescriptor(-1)


def test_only_a_sealed_buffer_can_be_borrowed() -> None:
    view = memoryview(bindery.SharedBuffer.sealed(b"abc"))
    assert (view.tobytes(), view.readonly) == (b"abc", True)
    assert bytes(bindery.SharedBuffer.sealed(b"")) == b""
    with pytest.raises(BufferError, match="read-only"):
        bindery.SharedBuffer.sealed(b"abc").write(0, b"x")
    buffer = bindery.SharedBuffer(4)
    copy.deepcopy(buffer).write(1, b"xy")
    assert (buffer.read(), buffer.read(2, 1), len(buffer)) == (b"\0xy\0", b"y", 4)
    with pytest.raises(BufferError, match="another process could change"):
        memoryview(buffer)
    with pytest.raises(ValueError, match="2 bytes at offset 3 are outside a shared buffer of 4"):
        buffer.read(3, 2)

"""The tour of tests/apps/linked/tour.rs."""

import asyncio
import os
import subprocess
import sys
from collections.abc import Callable

import bindery

aidl = bindery.load("IGreeter.aidl")
app = bindery.app()


class Greeter(aidl.IGreeter):  # type: ignore[misc, name-defined]
    def greet(self, word: str) -> str:
        caller = bindery.caller().identity
        return f"{word}, {caller.package} {caller.pid}"


def component(name: str) -> bindery.Intent:
    return bindery.Intent(component=bindery.ComponentName("org.test.peer", f".{name}"))


def refusal(attempt: Callable[[], object]) -> None:
    try:
        attempt()
    except bindery.ServiceError as error:
        print("refused", error.kind)


async def play_ping_pong() -> None:
    pongs: asyncio.Queue[bindery.Intent] = asyncio.Queue()
    with app.register_receiver("org.test.PONG", pongs.put, exported=True):
        ping = bindery.Intent("org.test.PING", package="org.test.peer", extras={"n": 41})
        app.send_broadcast(ping)
        print("pong", (await pongs.get()).extras["n"])
    with app.bind_service(component("Greeter"), bindery.AsyncDynamicProxy) as binding:
        greeter = await binding.get_async()
        assert await greeter.greet("a") == f"a, org.test.program {os.getpid()}"


def use_provider() -> None:
    planets = "content://peer/planets"
    for name, moons in [("Venus", 0), ("Mars", 1), ("Earth", 1)]:
        added = app.insert(planets, {"name": name, "moons": moons})
    print("inserted", str(added).rpartition("/")[0])
    print("updated", app.update(planets, {"moons": 2}, where="name = ?", args=["Mars"]))
    rows = app.query(planets, ["name", "moons"], where="moons > ?", args=[0], order_by="name")
    print("columns", *rows.columns)
    for row in rows:
        print("row", *row)
    print("deleted", app.delete(planets))
    answer = app.call_provider("content://caller", "repeat", "ab", {"n": 2})
    print("called", answer and answer["text"])
    refusal(lambda: app.query("content://guarded/planets"))
    assert [row[0] for row in app.query("content://library/lazy/10000")] == list(range(10000))


def check_children() -> None:
    child = [sys.executable, "-c", "import bindery; print(bindery.app().get_intent().action)"]
    action = app.get_intent().action
    assert subprocess.check_output(child, text=True, close_fds=False) == f"{action}\n"
    assert b"close_fds=False" in subprocess.run(child, capture_output=True).stderr
    if (pid := os.fork()) == 0:
        os._exit(bindery.app().get_intent().action != action)
    assert os.waitpid(pid, 0)[1] == 0


def greet(greeter: bindery.DynamicProxy) -> None:
    print(greeter.greet("hello"))


intent = app.get_intent()
print("intent", intent.action, len(intent.extras.get("bytes", b"")))

# The first connection is waited for, and the later ones are heard of.
heard: list[Callable[[bindery.DynamicProxy], object]] = [id]
binding = app.bind_service(
    component("Greeter"),
    on_connected=lambda greeter: (heard.pop() if heard else greet)(greeter),
    on_disconnected=lambda: print("disconnected"),
)
greet(binding.get())
refusal(lambda: app.bind_service(component("Guarded")))
refusal(lambda: app.bind_service(component("Missing")))

asyncio.run(play_ping_pong())
use_provider()
check_children()

print("started", app.start_service(component("Started")).class_name)
print("stopped", int(app.stop_service(component("Started"))))
app.start_activity(component("Screen"))

app.publish(Greeter())
print("published")
app.join()

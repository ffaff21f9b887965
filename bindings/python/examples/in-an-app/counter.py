"""A service for other apps, which announces each new total."""

import threading

import bindery

aidl = bindery.load("ICounter.aidl")
app = bindery.app()


class Counter(aidl.ICounter):  # type: ignore[misc, name-defined]
    total = 0
    lock = threading.Lock()

    def add(self, amount: int) -> int:
        with self.lock:
            self.total = total = self.total + amount
        extras = {"total": bindery.typed("long", total)}
        app.send_broadcast(bindery.Intent("org.example.COUNTED", extras=extras))
        return total


app.publish(Counter())
app.join()

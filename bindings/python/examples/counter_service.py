"""A service with a broker of its own, and no build step: `counter_service.py SOCKET`."""

import sys
import threading
from pathlib import Path

import bindery

aidl = bindery.load(Path(__file__).parent / "aidl")


# A type checker cannot see classes that are loaded at run time.
class Counter(aidl.ICounter):  # type: ignore[misc, name-defined]
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._total = 0
        self._totals: bindery.Publisher[int] = bindery.Publisher("long")

    def add(self, amount: int) -> int:
        if amount < 0:
            raise bindery.IllegalArgumentError(f"{amount} is negative")
        # Handlers run on several threads at once.
        with self._lock:
            self._total += amount
            self._totals.publish(self._total)
            return self._total

    def totals(self) -> bindery.Topic[int]:
        return self._totals.topic


with bindery.Broker(sys.argv[1]) as broker:
    broker.connection.add_service("counter", Counter())
    print("ready", flush=True)
    broker.connection.join()

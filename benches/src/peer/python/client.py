"""`client.py PEER ADDRESS SIZE PID...` echoes bytes, and measures as harness.rs does.

It prints p50, p99, mean and CPU time per call, in microseconds. The PIDs are the servers'.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

WARM_UP_NS = 50_000_000
WINDOW_NS = 300_000_000
MIN_CALLS = 30

Echo = Callable[[bytes], bytes]


def over_bindery(socket: str) -> Echo:
    import bindery

    aidl = bindery.load(Path(__file__).parents[3] / "aidl/bench/IEcho.aidl")
    echo: Echo = bindery.connect(socket).get_service("echo", aidl.EchoProxy).reflect
    return echo


def over_dbus(address: str) -> Echo:
    import sdbus

    class Proxy(sdbus.DbusInterfaceCommon, interface_name="peers.Echo"):
        @sdbus.dbus_method("ay", "ay")
        def reflect(self, data: bytes) -> bytes:
            raise NotImplementedError

    os.environ["DBUS_SESSION_BUS_ADDRESS"] = address
    return Proxy("peers.Echo", "/echo", sdbus.sd_bus_open_user()).reflect


def round_trips(echo: Echo, size: int, span_ns: int, least: int) -> list[float]:
    filling = bytes(index % 251 for index in range(8, size - 8))
    times: list[float] = []
    now = time.perf_counter_ns
    end = now() + span_ns
    while len(times) < least or now() <= end:
        serial = len(times).to_bytes(8, "little")
        request = serial + filling + serial
        start = now()
        reply = echo(request)
        times.append((now() - start) / 1000)
        assert reply == request, "wrong reply"
    return times


def cpu_micros(pids: list[int]) -> float:
    # What clock_getcpuclockid gives, which Python lacks.
    return sum(time.clock_gettime_ns(~pid << 3 | 2) for pid in pids) / 1000


def measure(echo: Echo, size: int, pids: list[int]) -> None:
    round_trips(echo, size, WARM_UP_NS, 3)
    before = cpu_micros(pids)
    times = round_trips(echo, size, WINDOW_NS, MIN_CALLS)
    cpu = (cpu_micros(pids) - before) / len(times)
    times.sort()
    p50, p99 = (times[round((len(times) - 1) * quantile)] for quantile in (0.5, 0.99))
    print(p50, p99, sum(times) / len(times), cpu)


if __name__ == "__main__":
    peer, address, size, *servers = sys.argv[1:]
    connect = over_bindery if peer == "bindery-python" else over_dbus
    measure(connect(address), int(size), [os.getpid(), *map(int, servers)])

"""An async service that outlasts its broker: `asyncio_service.py SOCKET`.

It needs generated code: `bindery aidl --lang python -o . aidl`.
"""

import asyncio
import sys

from example import ICounterAsync

import bindery


class Counter(ICounterAsync):
    def __init__(self) -> None:
        self._total = 0
        self._totals: bindery.Publisher[int] = bindery.Publisher("long")

    async def add(self, amount: int) -> int:
        print("called by uid", bindery.caller().identity.uid, flush=True)
        self._total = total = self._total + amount
        await self._totals.publish_async(total)
        return total

    async def totals(self) -> bindery.Topic[int]:
        return self._totals.topic


async def main() -> None:
    with bindery.ReconnectingService(sys.argv[1], "counter", Counter()) as service:
        await service.join_async()


asyncio.run(main())

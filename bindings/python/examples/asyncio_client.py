"""Makes calls at once, and follows a topic: `asyncio_client.py SOCKET`.

It needs generated code: `bindery aidl --lang python -o . aidl`.
"""

import asyncio
import sys

from example import CounterAsyncProxy

import bindery


async def main() -> None:
    with bindery.ReconnectingClient(sys.argv[1], "counter", CounterAsyncProxy) as client:
        async with asyncio.timeout(30):
            counter = await client.get_async()
            topic = await counter.totals()
            with await topic.subscribe_async() as totals:
                await asyncio.gather(*(counter.add(1) for _ in range(3)))
                for _ in range(3):
                    print("total:", await totals.recv_async())


asyncio.run(main())

"""Calls a service by its own description: `counter_client.py SOCKET`."""

import sys

import bindery

with bindery.connect(sys.argv[1]) as connection:
    counter = connection.get_service("counter").with_options(timeout=30)
    print("total:", counter.add(2))
    try:
        counter.add(-1)
    except bindery.IllegalArgumentError as error:
        print("refused:", error)

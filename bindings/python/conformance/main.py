"""`main.py service SOCKET` or `main.py client SOCKET`; see bindings/conformance/README.md."""

import sys

import client
import service

import bindery

role, socket = sys.argv[1:]
connection = bindery.connect(socket)
if role == "client":
    sys.exit(0 if client.run(connection) else 1)
connection.add_service("conformance", service.Conformance(connection))
connection.join()

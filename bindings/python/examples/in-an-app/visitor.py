"""Adds the amount in its intent to the counter, and reports the totals that it hears of."""

import bindery


def report(intent: bindery.Intent) -> None:
    print("total:", intent.extras["total"], flush=True)


app = bindery.app()
app.register_receiver("org.example.COUNTED", report, exported=True)

counter = bindery.ComponentName("org.example.counter", ".Main")
binding = app.bind_service(bindery.Intent(component=counter))
binding.get().add(app.get_intent().extras.get("amount", 1))
app.join()

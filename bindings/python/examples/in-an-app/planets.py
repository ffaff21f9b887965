"""Lists the planets with moons that a provider knows."""

import bindery

app = bindery.app()
rows = app.query("content://sky/planets", ["name"], where="moons > ?", args=[0], order_by="name")
for (name,) in rows:
    print(name)

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="background">#191D27</color>
    <color name="text">#E8EBF3</color>
    <color name="accent">#A3BEFF</color>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="paper">#15130F</color>
    <color name="ink">#F0EADF</color>
    <color name="accent">#F7BE5E</color>
</resources>

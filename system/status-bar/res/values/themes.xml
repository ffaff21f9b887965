<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="background">#DFE4F0</color>
    <color name="text">#14171F</color>
    <color name="accent">#2F5BD3</color>

    <style name="Bar" parent="@android:style/Theme.DeviceDefault.DayNight">
        <item name="android:colorBackground">@color/background</item>
        <item name="android:textColorPrimary">@color/text</item>
        <item name="android:colorAccent">@color/accent</item>
    </style>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="paper">#F8F3E9</color>
    <color name="ink">#1F1A12</color>
    <color name="accent">#9A5B00</color>

    <style name="Notes" parent="@android:style/Theme.DeviceDefault.DayNight">
        <item name="android:windowNoTitle">true</item>
        <item name="android:colorBackground">@color/paper</item>
        <item name="android:textColorPrimary">@color/ink</item>
        <item name="android:colorAccent">@color/accent</item>
    </style>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="background">#EDF0F8</color>
    <color name="text">#14171F</color>
    <color name="accent">#2F5BD3</color>

    <style name="Home" parent="@android:style/Theme.DeviceDefault.DayNight">
        <item name="android:windowNoTitle">true</item>
        <item name="android:colorBackground">@color/background</item>
        <item name="android:textColorPrimary">@color/text</item>
        <item name="android:colorAccent">@color/accent</item>
    </style>

    <style name="Chooser" parent="@style/Home">
        <item name="android:windowIsTranslucent">true</item>
    </style>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
    <string name="title">Notes</string>
    <string name="greeting">Hello, <xliff:g id="name">%1$s</xliff:g>! It\'s %2$.1f degrees.</string>
    <string name="type">A keyword of Rust</string>
    <string name="self">One that cannot be raw</string>
    <plurals name="notes">
        <item quantity="one">%d note</item>
        <item quantity="other">%d notes</item>
    </plurals>
    <string-array name="menu">
        <item>@string/title</item>
        <item>@android:string/cancel</item>
    </string-array>
    <integer-array name="steps">
        <item>0x10</item>
        <item>@integer/columns</item>
    </integer-array>
    <array name="palette">
        <item>@color/paper</item>
        <item>#8f00</item>
    </array>
    <array name="sizes">
        <item>@dimen/margin</item>
        <item>0.5in</item>
    </array>
    <color name="paper">#fff</color>
    <dimen name="margin">8dp</dimen>
    <dimen name="text">10sp</dimen>
    <dimen name="hairline">0.1px</dimen>
    <item name="spacing" type="dimen" format="float">1.5</item>
    <fraction name="größe">25%p</fraction>
    <integer name="columns">1</integer>
    <bool name="wide">false</bool>
    <bool name="see_through">true</bool>

    <attr name="unset" format="color"/>
    <style name="App" parent="@android:style/Theme.DeviceDefault.DayNight">
        <item name="accent">#00f</item>
        <item name="link">?attr/accent</item>
        <item name="surface">@color/paper</item>
        <item name="gap">@dimen/margin</item>
        <item name="logo">@drawable/logo</item>
    </style>
    <style name="App.Glass">
        <item name="android:windowIsTranslucent">@bool/see_through</item>
    </style>
    <style name="App.Glass.Dialog">
        <item name="android:windowIsTranslucent">false</item>
    </style>
    <style name="Popup" parent="android:Theme.Material.Light.Dialog"/>
    <style name="Warning">
        <item name="accent">#f00</item>
    </style>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.webkiosk"
    android:versionCode="1">

    <uses-permission android:name="android.permission.INTERNET" />

    <application android:label="Web kiosk">
        <activity android:name=".Main"
            android:exported="true"
            android:launchMode="singleTask"
            android:lockTaskMode="if_whitelisted"
            android:theme="@android:style/Theme.DeviceDefault.NoActionBar">
            <!-- Put your own address at the end. -->
            <meta-data android:name="bindery.exec" android:value="chromium
                --ozone-platform=wayland --no-sandbox --disable-gpu --kiosk --incognito
                --no-first-run --disable-background-networking --disable-component-update
                --disable-sync --disable-quic
                https://example.org/" />
            <meta-data android:name="bindery.back" android:value="browser" />
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.HOME" />
                <category android:name="android.intent.category.DEFAULT" />
            </intent-filter>
        </activity>
    </application>
</manifest>

<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.doorbell">

    <uses-sdk android:targetSdkVersion="34" />
    <uses-permission android:name="android.permission.POST_NOTIFICATIONS" />
    <uses-permission android:name="android.permission.INTERACT_ACROSS_USERS" />

    <application android:label="Doorbell">
        <service android:name=".BellService" android:exported="true" />
        <receiver android:name=".OpenReceiver" android:exported="false" />
    </application>
</manifest>

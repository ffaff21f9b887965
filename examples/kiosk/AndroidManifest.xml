<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.kiosk"
    android:versionCode="1">

    <uses-permission android:name="android.permission.ACCESS_NETWORK_STATE" />
    <uses-permission android:name="android.permission.INTERNET" />
    <uses-permission android:name="android.permission.RECEIVE_BOOT_COMPLETED" />
    <uses-permission android:name="android.permission.SERIAL_PORT" />

    <application android:name=".Kiosk" android:label="Checkout">
        <!-- Its task is locked whenever it starts, once the app is on the allow-list. -->
        <activity
            android:name=".Checkout"
            android:exported="true"
            android:launchMode="singleTask"
            android:lockTaskMode="if_whitelisted">
            <!-- HOME is shown at boot, and whenever nothing else is. LAUNCHER is for `bindery run`. -->
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.DEFAULT" />
                <category android:name="android.intent.category.HOME" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>

        <receiver android:name=".MadeOwner" android:exported="false">
            <intent-filter>
                <action android:name="android.app.action.DEVICE_ADMIN_ENABLED" />
            </intent-filter>
        </receiver>

        <!-- In a process of its own, so that it can fetch the cure for a screen that crashes. -->
        <service
            android:name=".Updater"
            android:permission="android.permission.BIND_JOB_SERVICE"
            android:process=":updater" />
    </application>
</manifest>

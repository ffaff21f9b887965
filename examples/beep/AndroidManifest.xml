<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.beep">

    <!-- The setting hardware.sound says which socket this gives. -->
    <uses-permission android:name="bindery.permission.PLAY_AUDIO" />

    <application android:label="Beep">
        <activity android:name=".Main" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
    </application>
</manifest>

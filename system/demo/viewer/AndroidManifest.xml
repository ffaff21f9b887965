<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.viewer">

    <uses-permission android:name="org.example.counter.USE" />

    <application android:label="Viewer">
        <activity
            android:name=".Main"
            android:configChanges="orientation|screenSize|uiMode|density|fontScale"
            android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
    </application>
</manifest>

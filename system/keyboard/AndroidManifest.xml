<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="bindery.keyboard">

    <uses-permission android:name="bindery.permission.INPUT_METHOD" />

    <application android:label="@string/app_name" android:theme="@style/Keyboard">
        <service android:name=".Keyboard" android:exported="false">
            <!-- Any other input method that is installed comes first. -->
            <intent-filter android:priority="-1">
                <action android:name="android.view.InputMethod" />
            </intent-filter>
        </service>
    </application>
</manifest>

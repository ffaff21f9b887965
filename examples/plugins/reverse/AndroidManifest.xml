<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.reverse">

    <application android:label="Reverse">
        <service android:name=".Reverse" android:exported="true">
            <intent-filter>
                <action android:name="org.example.plugins.TRANSFORM" />
            </intent-filter>
        </service>
    </application>
</manifest>

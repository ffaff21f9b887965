<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.plugins">

    <application android:label="Plug-ins">
        <activity android:name=".Host" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>

        <!-- The host finds its own plug-ins as it finds other apps'. Each has a process. -->
        <service android:name=".Shout" android:exported="true" android:process=":shout">
            <intent-filter>
                <action android:name="org.example.plugins.TRANSFORM" />
            </intent-filter>
        </service>

        <service android:name=".Fragile" android:exported="true" android:process=":fragile">
            <intent-filter>
                <action android:name="org.example.plugins.TRANSFORM" />
            </intent-filter>
        </service>
    </application>
</manifest>

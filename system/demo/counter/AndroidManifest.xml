<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.counter">

    <permission android:name="org.example.counter.USE" />
    <permission android:name="org.example.counter.WRITE" android:protectionLevel="signature" />
    <uses-permission android:name="android.permission.POST_NOTIFICATIONS" />

    <application android:label="Counter">
        <activity android:name=".Board" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>

        <service
            android:name=".CounterService"
            android:exported="true"
            android:permission="org.example.counter.USE"
            android:process=":service" />

        <provider
            android:name=".History"
            android:authorities="org.example.counter.history"
            android:exported="true"
            android:readPermission="org.example.counter.USE"
            android:writePermission="org.example.counter.WRITE" />
    </application>
</manifest>

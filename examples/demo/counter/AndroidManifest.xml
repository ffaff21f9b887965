<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.counter">

    <permission android:name="org.example.counter.USE" />
    <permission android:name="org.example.counter.WRITE" android:protectionLevel="signature" />

    <application android:label="Counter">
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

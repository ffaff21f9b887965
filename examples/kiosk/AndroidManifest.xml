<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.kiosk">

    <!-- A persistent app's main process runs from boot on, and comes back after any death. -->
    <application android:name=".Kiosk" android:label="Tickets" android:persistent="true">
        <service android:name=".TicketService" android:exported="false" />

        <!-- In a process of its own, so that a fault in the screen leaves the service alone. -->
        <activity
            android:name=".Screen"
            android:exported="true"
            android:launchMode="singleTask"
            android:process=":screen">
            <!-- HOME is shown at boot, and whenever nothing else is. LAUNCHER is for `bindery run`. -->
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.DEFAULT" />
                <category android:name="android.intent.category.HOME" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
    </application>
</manifest>

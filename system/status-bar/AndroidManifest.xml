<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="bindery.statusbar">

    <uses-permission android:name="android.permission.ACCESS_NOTIFICATIONS" />
    <uses-permission android:name="android.permission.QUERY_ALL_PACKAGES" />
    <uses-permission android:name="android.permission.STATUS_BAR" />

    <application
        android:name=".Starter"
        android:label="@string/app_name"
        android:persistent="true"
        android:theme="@style/Bar">
        <service android:name=".StatusBar" android:exported="false" />
    </application>
</manifest>

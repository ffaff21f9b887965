<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.notes">

    <uses-sdk android:targetSdkVersion="34" />

    <permission android:name="org.example.notes.READ" android:protectionLevel="dangerous" />
    <permission android:name="org.example.notes.WRITE" android:protectionLevel="dangerous" />

    <application android:label="@string/app_name" android:icon="@drawable/icon"
        android:theme="@style/Notes">
        <activity android:name=".NoteList" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>

        <activity android:name=".NoteEditor" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.EDIT" />
                <category android:name="android.intent.category.DEFAULT" />
                <data android:mimeType="vnd.android.cursor.item/vnd.org.example.note" />
            </intent-filter>
            <intent-filter>
                <action android:name="android.intent.action.SEND" />
                <category android:name="android.intent.category.DEFAULT" />
                <data android:mimeType="text/plain" />
            </intent-filter>
        </activity>

        <provider android:name=".NotesProvider"
            android:authorities="org.example.notes"
            android:exported="true"
            android:grantUriPermissions="true"
            android:readPermission="org.example.notes.READ"
            android:writePermission="org.example.notes.WRITE" />
    </application>
</manifest>

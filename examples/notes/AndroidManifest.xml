<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.notes">

    <uses-sdk android:targetSdkVersion="34" />

    <permission android:name="org.example.notes.READ" android:protectionLevel="dangerous" />
    <permission android:name="org.example.notes.WRITE" android:protectionLevel="dangerous" />

    <application android:label="Notes">
        <provider android:name=".NotesProvider"
            android:authorities="org.example.notes"
            android:exported="true"
            android:grantUriPermissions="true"
            android:readPermission="org.example.notes.READ"
            android:writePermission="org.example.notes.WRITE" />
    </application>
</manifest>

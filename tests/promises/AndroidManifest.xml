<!-- The tests give each copy a package of its own in place of org.witness.any. -->
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.witness.any" android:versionCode="3" android:versionName="three"
    android:sharedUserId="org.witness.any.uid">
    <permission android:name="org.witness.any.OWN" android:protectionLevel="normal" />
    <uses-permission android:name="android.permission.BROADCAST_STICKY" />
    <uses-permission android:name="android.permission.ACCESS_NOTIFICATIONS" />
    <application android:label="@string/label">
        <activity android:name=".Paint" android:exported="true" />
        <activity android:name=".Counter" android:exported="true" android:process=":counter"
            android:permission="org.witness.any.OWN">
            <intent-filter><action android:name="android.intent.action.MAIN" /></intent-filter>
        </activity>
        <service android:name=".Errands" android:exported="true" />
        <receiver android:name=".Signer" android:exported="true">
            <intent-filter><action android:name="org.witness.SIGN" /></intent-filter>
        </receiver>
        <provider android:name=".Notes" android:authorities="org.witness.any"
            android:exported="true" android:grantUriPermissions="true" />
    </application>
</manifest>

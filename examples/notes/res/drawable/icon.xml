<?xml version="1.0" encoding="utf-8"?>
<!-- A sheet with a folded corner, on amber. -->
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="48dp" android:height="48dp"
    android:viewportWidth="48" android:viewportHeight="48">

    <path android:fillColor="#E0950F"
        android:pathData="M14,0h20a14,14 0 0 1 14,14v20a14,14 0 0 1 -14,14h-20a14,14 0 0 1 -14,-14v-20a14,14 0 0 1 14,-14z" />
    <path android:fillColor="#FFFAF0"
        android:pathData="M15,10h18a3,3 0 0 1 3,3v17l-8,8h-13a3,3 0 0 1 -3,-3v-22a3,3 0 0 1 3,-3z" />
    <path android:fillColor="#F2D08F" android:pathData="M36,30h-6a2,2 0 0 0 -2,2v6z" />
    <path android:strokeColor="#9A5B00" android:strokeWidth="2" android:strokeLineCap="round"
        android:pathData="M17.5,17h13M17.5,23h13M17.5,29h5" />
</vector>

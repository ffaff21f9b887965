<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Launcher</string>
    <string name="home">Home</string>
    <string name="apps">Apps</string>
    <string name="no_apps">No apps yet</string>
    <string name="how_to_install">Install one with “bindery pm install”, and it appears here.</string>
    <string name="recent">Recent</string>
    <string name="close">Close</string>
    <string name="notifications">Notifications</string>
    <string name="nothing_new">Nothing new</string>
    <string name="lacks_permission">The launcher lacks the permission %s.</string>
    <string name="failed">That did not work</string>
    <string name="open_with">Open with</string>
    <string name="edit_with">Edit with</string>
    <string name="share_with">Share with</string>
    <string name="choose_app">Choose an app</string>
    <string name="allow">Allow</string>
    <string name="deny">Don\'t allow</string>
    <string name="ask_camera">Allow %s to take pictures and record video?</string>
    <string name="ask_notifications">Allow %s to send you notifications?</string>
    <string name="ask_microphone">Allow %s to record sound?</string>
    <string name="ask_serial">Allow %s to use serial devices?</string>
    <string name="ask_speaker">Allow %s to play sound?</string>
    <string name="ask_other">Allow %1$s to use %2$s?</string>
</resources>

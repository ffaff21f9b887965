<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Status bar</string>
    <string name="notifications">Notifications</string>
    <string name="nothing_new">Nothing new</string>
    <string name="clear_all">Clear all</string>
    <string name="lacks_permission">The status bar lacks the permission %s.</string>

    <!-- These are formats so that they get the locale's digits. Only English counts to twelve. -->
    <string name="time" translatable="false">%1$02d:%2$02d</string>
    <string name="time_before_noon" translatable="false">%1$d:%2$02d AM</string>
    <string name="time_after_noon" translatable="false">%1$d:%2$02d PM</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Statusleiste</string>
    <string name="notifications">Benachrichtigungen</string>
    <string name="nothing_new">Nichts Neues</string>
    <string name="clear_all">Alle entfernen</string>
    <string name="lacks_permission">Der Statusleiste fehlt die Berechtigung %s.</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Barre d’état</string>
    <string name="notifications">Notifications</string>
    <string name="nothing_new">Rien de nouveau</string>
    <string name="clear_all">Tout effacer</string>
    <string name="lacks_permission">La barre d’état n’a pas l’autorisation %s.</string>
</resources>

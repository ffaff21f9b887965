<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Startbildschirm</string>
    <string name="home">Start</string>
    <string name="apps">Apps</string>
    <string name="no_apps">Noch keine Apps</string>
    <string name="how_to_install">Was mit „bindery pm install“ installiert wird, erscheint hier.</string>
    <string name="recent">Zuletzt</string>
    <string name="close">Schließen</string>
    <string name="notifications">Benachrichtigungen</string>
    <string name="nothing_new">Nichts Neues</string>
    <string name="lacks_permission">Dem Startbildschirm fehlt die Berechtigung %s.</string>
    <string name="failed">Das hat nicht geklappt</string>
    <string name="open_with">Öffnen mit</string>
    <string name="edit_with">Bearbeiten mit</string>
    <string name="share_with">Teilen mit</string>
    <string name="choose_app">App auswählen</string>
    <string name="allow">Erlauben</string>
    <string name="deny">Nicht erlauben</string>
    <string name="ask_camera">Darf %s Fotos und Videos aufnehmen?</string>
    <string name="ask_notifications">Darf %s Benachrichtigungen senden?</string>
    <string name="ask_microphone">Darf %s Ton aufnehmen?</string>
    <string name="ask_serial">Darf %s serielle Geräte verwenden?</string>
    <string name="ask_speaker">Darf %s Ton abspielen?</string>
    <string name="ask_other">Darf %1$s %2$s verwenden?</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Notizen</string>
    <string name="new_note">Neue Notiz</string>
    <string name="edit_note">Notiz bearbeiten</string>
    <string name="search">Suchen</string>
    <string name="no_notes">Noch keine Notizen</string>
    <string name="no_match">Keine Notiz passt</string>
    <string name="starred">Markiert</string>
    <string name="recent">Zuletzt</string>
    <string name="untitled">Ohne Titel</string>
    <string name="title">Titel</string>
    <string name="write_something">Text eingeben</string>
    <string name="done">Fertig</string>
    <string name="delete">Löschen</string>
    <string name="keep">Behalten</string>
    <string name="ask_to_delete">Diese Notiz löschen?</string>
    <string name="gone_for_good">„%s“ wird endgültig gelöscht.</string>
</resources>

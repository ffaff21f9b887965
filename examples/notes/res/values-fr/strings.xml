<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Notes</string>
    <string name="new_note">Nouvelle note</string>
    <string name="edit_note">Modifier la note</string>
    <string name="search">Rechercher</string>
    <string name="no_notes">Aucune note pour l’instant</string>
    <string name="no_match">Aucune note ne correspond</string>
    <string name="starred">Favoris</string>
    <string name="recent">Récents</string>
    <string name="untitled">Sans titre</string>
    <string name="title">Titre</string>
    <string name="write_something">Écrivez quelque chose</string>
    <string name="done">Terminé</string>
    <string name="delete">Supprimer</string>
    <string name="keep">Garder</string>
    <string name="ask_to_delete">Supprimer cette note\u00A0?</string>
    <string name="gone_for_good">«\u00A0%s\u00A0» sera supprimée définitivement.</string>
</resources>

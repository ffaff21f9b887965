<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Écran d’accueil</string>
    <string name="home">Accueil</string>
    <string name="apps">Applications</string>
    <string name="no_apps">Aucune application pour l’instant</string>
    <string name="how_to_install">Installez-en une avec «\u00A0bindery pm install\u00A0», et elle apparaîtra ici.</string>
    <string name="recent">Récents</string>
    <string name="close">Fermer</string>
    <string name="notifications">Notifications</string>
    <string name="nothing_new">Rien de nouveau</string>
    <string name="lacks_permission">L’écran d’accueil n’a pas l’autorisation %s.</string>
    <string name="failed">Cela n’a pas fonctionné</string>
    <string name="open_with">Ouvrir avec</string>
    <string name="edit_with">Modifier avec</string>
    <string name="share_with">Partager avec</string>
    <string name="choose_app">Choisissez une application</string>
    <string name="allow">Autoriser</string>
    <string name="deny">Ne pas autoriser</string>
    <string name="ask_camera">Autoriser %s à prendre des photos et à filmer\u00A0?</string>
    <string name="ask_notifications">Autoriser %s à vous envoyer des notifications\u00A0?</string>
    <string name="ask_microphone">Autoriser %s à enregistrer du son\u00A0?</string>
    <string name="ask_serial">Autoriser %s à utiliser des périphériques série\u00A0?</string>
    <string name="ask_speaker">Autoriser %s à émettre du son\u00A0?</string>
    <string name="ask_other">Autoriser %1$s à utiliser %2$s\u00A0?</string>
</resources>

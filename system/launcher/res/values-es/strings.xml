<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Pantalla de inicio</string>
    <string name="home">Inicio</string>
    <string name="apps">Aplicaciones</string>
    <string name="no_apps">Aún no hay aplicaciones</string>
    <string name="how_to_install">Instala una con «bindery pm install» y aparecerá aquí.</string>
    <string name="recent">Recientes</string>
    <string name="close">Cerrar</string>
    <string name="notifications">Notificaciones</string>
    <string name="nothing_new">No hay novedades</string>
    <string name="lacks_permission">A la pantalla de inicio le falta el permiso %s.</string>
    <string name="failed">No ha funcionado</string>
    <string name="open_with">Abrir con</string>
    <string name="edit_with">Editar con</string>
    <string name="share_with">Compartir con</string>
    <string name="choose_app">Elige una aplicación</string>
    <string name="allow">Permitir</string>
    <string name="deny">No permitir</string>
    <string name="ask_camera">¿Permitir que %s haga fotos y grabe vídeo?</string>
    <string name="ask_notifications">¿Permitir que %s te envíe notificaciones?</string>
    <string name="ask_microphone">¿Permitir que %s grabe sonido?</string>
    <string name="ask_serial">¿Permitir que %s use dispositivos serie?</string>
    <string name="ask_speaker">¿Permitir que %s reproduzca sonido?</string>
    <string name="ask_other">¿Permitir que %1$s use %2$s?</string>
</resources>

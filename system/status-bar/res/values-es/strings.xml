<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Barra de estado</string>
    <string name="notifications">Notificaciones</string>
    <string name="nothing_new">No hay novedades</string>
    <string name="clear_all">Borrar todo</string>
    <string name="lacks_permission">A la barra de estado le falta el permiso %s.</string>
</resources>

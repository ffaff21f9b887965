<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Notas</string>
    <string name="new_note">Nueva nota</string>
    <string name="edit_note">Editar nota</string>
    <string name="search">Buscar</string>
    <string name="no_notes">Aún no hay notas</string>
    <string name="no_match">Ninguna nota coincide</string>
    <string name="starred">Destacadas</string>
    <string name="recent">Recientes</string>
    <string name="untitled">Sin título</string>
    <string name="title">Título</string>
    <string name="write_something">Escribe algo</string>
    <string name="done">Listo</string>
    <string name="delete">Eliminar</string>
    <string name="keep">Conservar</string>
    <string name="ask_to_delete">¿Eliminar esta nota?</string>
    <string name="gone_for_good">«%s» se eliminará para siempre.</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Notes</string>
    <string name="new_note">New note</string>
    <string name="edit_note">Edit note</string>
    <string name="search">Search</string>
    <string name="no_notes">No notes yet</string>
    <string name="no_match">No note matches</string>
    <string name="starred">Starred</string>
    <string name="recent">Recent</string>
    <string name="untitled">Untitled</string>
    <string name="title">Title</string>
    <string name="write_something">Write something</string>
    <string name="done">Done</string>
    <string name="delete">Delete</string>
    <string name="keep">Keep</string>
    <string name="ask_to_delete">Delete this note?</string>
    <string name="gone_for_good">“%s” will be gone for good.</string>
</resources>

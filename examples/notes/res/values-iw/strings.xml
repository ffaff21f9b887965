<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">פתקים</string>
    <string name="new_note">פתק חדש</string>
    <string name="edit_note">עריכת פתק</string>
    <string name="search">חיפוש</string>
    <string name="no_notes">אין עדיין פתקים</string>
    <string name="no_match">לא נמצא פתק מתאים</string>
    <string name="starred">מסומן בכוכב</string>
    <string name="recent">אחרונים</string>
    <string name="untitled">ללא כותרת</string>
    <string name="title">כותרת</string>
    <string name="write_something">אפשר לכתוב כאן</string>
    <string name="done">סיום</string>
    <string name="delete">מחיקה</string>
    <string name="keep">השארה</string>
    <string name="ask_to_delete">למחוק את הפתק הזה?</string>
    <string name="gone_for_good">הפתק ”%s” יימחק לצמיתות.</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">מסך הבית</string>
    <string name="home">בית</string>
    <string name="apps">אפליקציות</string>
    <string name="no_apps">אין עדיין אפליקציות</string>
    <string name="how_to_install">אפליקציה שתותקן בפקודה ”bindery pm install” תופיע כאן.</string>
    <string name="recent">אחרונים</string>
    <string name="close">סגירה</string>
    <string name="notifications">התראות</string>
    <string name="nothing_new">אין חדש</string>
    <string name="lacks_permission">למסך הבית חסרה ההרשאה %s.</string>
    <string name="failed">הפעולה לא הצליחה</string>
    <string name="open_with">פתיחה באמצעות</string>
    <string name="edit_with">עריכה באמצעות</string>
    <string name="share_with">שיתוף באמצעות</string>
    <string name="choose_app">בחירת אפליקציה</string>
    <string name="allow">אישור</string>
    <string name="deny">דחייה</string>
    <string name="ask_camera">לאפשר לאפליקציה %s לצלם תמונות וסרטונים?</string>
    <string name="ask_notifications">לאפשר לאפליקציה %s לשלוח לך התראות?</string>
    <string name="ask_microphone">לאפשר לאפליקציה %s להקליט קול?</string>
    <string name="ask_serial">לאפשר לאפליקציה %s להשתמש בהתקנים טוריים?</string>
    <string name="ask_speaker">לאפשר לאפליקציה %s להשמיע קול?</string>
    <string name="ask_other">לאפשר לאפליקציה %1$s להשתמש בהרשאה %2$s?</string>
</resources>

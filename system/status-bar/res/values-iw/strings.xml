<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">שורת המצב</string>
    <string name="notifications">התראות</string>
    <string name="nothing_new">אין חדש</string>
    <string name="clear_all">ניקוי הכול</string>
    <string name="lacks_permission">לשורת המצב חסרה ההרשאה %s.</string>
</resources>

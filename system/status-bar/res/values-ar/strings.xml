<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">شريط الحالة</string>
    <string name="notifications">الإشعارات</string>
    <string name="nothing_new">لا جديد</string>
    <string name="clear_all">مسح الكل</string>
    <string name="lacks_permission">لا يملك شريط الحالة الإذن %s.</string>
</resources>

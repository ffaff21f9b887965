<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">แถบสถานะ</string>
    <string name="notifications">การแจ้งเตือน</string>
    <string name="nothing_new">ไม่มีอะไรใหม่</string>
    <string name="clear_all">ล้างทั้งหมด</string>
    <string name="lacks_permission">แถบสถานะไม่มีสิทธิ์ %s</string>
</resources>

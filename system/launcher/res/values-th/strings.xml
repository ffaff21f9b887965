<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">หน้าจอหลัก</string>
    <string name="home">หน้าหลัก</string>
    <string name="apps">แอป</string>
    <string name="no_apps">ยังไม่มีแอป</string>
    <string name="how_to_install">ติดตั้งแอปด้วย “bindery pm install” แล้วแอปจะปรากฏที่นี่</string>
    <string name="recent">ล่าสุด</string>
    <string name="close">ปิด</string>
    <string name="notifications">การแจ้งเตือน</string>
    <string name="nothing_new">ไม่มีอะไรใหม่</string>
    <string name="lacks_permission">หน้าจอหลักไม่มีสิทธิ์ %s</string>
    <string name="failed">ดำเนินการไม่สำเร็จ</string>
    <string name="open_with">เปิดด้วย</string>
    <string name="edit_with">แก้ไขด้วย</string>
    <string name="share_with">แชร์ด้วย</string>
    <string name="choose_app">เลือกแอป</string>
    <string name="allow">อนุญาต</string>
    <string name="deny">ไม่อนุญาต</string>
    <string name="ask_camera">อนุญาตให้ %s ถ่ายภาพและบันทึกวิดีโอไหม</string>
    <string name="ask_notifications">อนุญาตให้ %s ส่งการแจ้งเตือนถึงคุณไหม</string>
    <string name="ask_microphone">อนุญาตให้ %s บันทึกเสียงไหม</string>
    <string name="ask_serial">อนุญาตให้ %s ใช้อุปกรณ์อนุกรมไหม</string>
    <string name="ask_speaker">อนุญาตให้ %s เล่นเสียงไหม</string>
    <string name="ask_other">อนุญาตให้ %1$s ใช้ %2$s ไหม</string>
</resources>

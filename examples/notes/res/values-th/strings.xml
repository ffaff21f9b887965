<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">บันทึก</string>
    <string name="new_note">บันทึกใหม่</string>
    <string name="edit_note">แก้ไขบันทึก</string>
    <string name="search">ค้นหา</string>
    <string name="no_notes">ยังไม่มีบันทึก</string>
    <string name="no_match">ไม่พบบันทึกที่ตรงกัน</string>
    <string name="starred">ติดดาว</string>
    <string name="recent">ล่าสุด</string>
    <string name="untitled">ไม่มีชื่อ</string>
    <string name="title">ชื่อเรื่อง</string>
    <string name="write_something">เขียนอะไรสักอย่าง</string>
    <string name="done">เสร็จสิ้น</string>
    <string name="delete">ลบ</string>
    <string name="keep">เก็บไว้</string>
    <string name="ask_to_delete">ลบบันทึกนี้ไหม</string>
    <string name="gone_for_good">“%s” จะถูกลบอย่างถาวร</string>
</resources>

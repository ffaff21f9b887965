<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">الملاحظات</string>
    <string name="new_note">ملاحظة جديدة</string>
    <string name="edit_note">تعديل الملاحظة</string>
    <string name="search">بحث</string>
    <string name="no_notes">لا توجد ملاحظات بعد</string>
    <string name="no_match">لا توجد ملاحظة مطابقة</string>
    <string name="starred">مميّزة بنجمة</string>
    <string name="recent">الأخيرة</string>
    <string name="untitled">بلا عنوان</string>
    <string name="title">العنوان</string>
    <string name="write_something">اكتب شيئًا</string>
    <string name="done">تم</string>
    <string name="delete">حذف</string>
    <string name="keep">إبقاء</string>
    <string name="ask_to_delete">هل تريد حذف هذه الملاحظة؟</string>
    <string name="gone_for_good">ستُحذف «%s» نهائيًا.</string>
</resources>

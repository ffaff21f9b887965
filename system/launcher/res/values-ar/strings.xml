<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">الشاشة الرئيسية</string>
    <string name="home">الرئيسية</string>
    <string name="apps">التطبيقات</string>
    <string name="no_apps">لا توجد تطبيقات بعد</string>
    <string name="how_to_install">ثبّت تطبيقًا بالأمر «bindery pm install» وسيظهر هنا.</string>
    <string name="recent">الأخيرة</string>
    <string name="close">إغلاق</string>
    <string name="notifications">الإشعارات</string>
    <string name="nothing_new">لا جديد</string>
    <string name="lacks_permission">لا تملك الشاشة الرئيسية الإذن %s.</string>
    <string name="failed">لم تنجح العملية</string>
    <string name="open_with">فتح باستخدام</string>
    <string name="edit_with">تعديل باستخدام</string>
    <string name="share_with">مشاركة باستخدام</string>
    <string name="choose_app">اختر تطبيقًا</string>
    <string name="allow">السماح</string>
    <string name="deny">عدم السماح</string>
    <string name="ask_camera">هل تسمح لتطبيق %s بالتقاط الصور وتسجيل الفيديو؟</string>
    <string name="ask_notifications">هل تسمح لتطبيق %s بإرسال إشعارات إليك؟</string>
    <string name="ask_microphone">هل تسمح لتطبيق %s بتسجيل الصوت؟</string>
    <string name="ask_serial">هل تسمح لتطبيق %s باستخدام الأجهزة التسلسلية؟</string>
    <string name="ask_speaker">هل تسمح لتطبيق %s بتشغيل الصوت؟</string>
    <string name="ask_other">هل تسمح لتطبيق %1$s باستخدام %2$s؟</string>
</resources>

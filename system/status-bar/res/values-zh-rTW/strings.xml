<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">狀態列</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">沒有新通知</string>
    <string name="clear_all">全部清除</string>
    <string name="lacks_permission">狀態列缺少 %s 權限。</string>
</resources>

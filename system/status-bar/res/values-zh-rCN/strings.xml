<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">状态栏</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">没有新通知</string>
    <string name="clear_all">全部清除</string>
    <string name="lacks_permission">状态栏缺少 %s 权限。</string>
</resources>

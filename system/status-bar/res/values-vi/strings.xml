<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Thanh trạng thái</string>
    <string name="notifications">Thông báo</string>
    <string name="nothing_new">Không có gì mới</string>
    <string name="clear_all">Xóa tất cả</string>
    <string name="lacks_permission">Thanh trạng thái thiếu quyền %s.</string>
</resources>

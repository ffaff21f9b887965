<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Trình khởi chạy</string>
    <string name="home">Màn hình chính</string>
    <string name="apps">Ứng dụng</string>
    <string name="no_apps">Chưa có ứng dụng nào</string>
    <string name="how_to_install">Hãy cài đặt bằng “bindery pm install”, ứng dụng sẽ xuất hiện ở đây.</string>
    <string name="recent">Gần đây</string>
    <string name="close">Đóng</string>
    <string name="notifications">Thông báo</string>
    <string name="nothing_new">Không có gì mới</string>
    <string name="lacks_permission">Trình khởi chạy thiếu quyền %s.</string>
    <string name="failed">Thao tác không thành công</string>
    <string name="open_with">Mở bằng</string>
    <string name="edit_with">Chỉnh sửa bằng</string>
    <string name="share_with">Chia sẻ bằng</string>
    <string name="choose_app">Chọn ứng dụng</string>
    <string name="allow">Cho phép</string>
    <string name="deny">Không cho phép</string>
    <string name="ask_camera">Cho phép %s chụp ảnh và quay video?</string>
    <string name="ask_notifications">Cho phép %s gửi thông báo cho bạn?</string>
    <string name="ask_microphone">Cho phép %s ghi âm?</string>
    <string name="ask_serial">Cho phép %s dùng thiết bị nối tiếp?</string>
    <string name="ask_speaker">Cho phép %s phát âm thanh?</string>
    <string name="ask_other">Cho phép %1$s dùng %2$s?</string>
</resources>

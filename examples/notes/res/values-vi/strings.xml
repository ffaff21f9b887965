<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Ghi chú</string>
    <string name="new_note">Ghi chú mới</string>
    <string name="edit_note">Sửa ghi chú</string>
    <string name="search">Tìm kiếm</string>
    <string name="no_notes">Chưa có ghi chú nào</string>
    <string name="no_match">Không có ghi chú nào khớp</string>
    <string name="starred">Có gắn sao</string>
    <string name="recent">Gần đây</string>
    <string name="untitled">Không có tiêu đề</string>
    <string name="title">Tiêu đề</string>
    <string name="write_something">Viết gì đó</string>
    <string name="done">Xong</string>
    <string name="delete">Xóa</string>
    <string name="keep">Giữ lại</string>
    <string name="ask_to_delete">Xóa ghi chú này?</string>
    <string name="gone_for_good">“%s” sẽ bị xóa vĩnh viễn.</string>
</resources>

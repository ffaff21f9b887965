<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">筆記</string>
    <string name="new_note">新增筆記</string>
    <string name="edit_note">編輯筆記</string>
    <string name="search">搜尋</string>
    <string name="no_notes">還沒有筆記</string>
    <string name="no_match">沒有相符的筆記</string>
    <string name="starred">已加星號</string>
    <string name="recent">最近</string>
    <string name="untitled">無標題</string>
    <string name="title">標題</string>
    <string name="write_something">寫點什麼</string>
    <string name="done">完成</string>
    <string name="delete">刪除</string>
    <string name="keep">保留</string>
    <string name="ask_to_delete">要刪除這則筆記嗎？</string>
    <string name="gone_for_good">「%s」將被永久刪除。</string>
</resources>

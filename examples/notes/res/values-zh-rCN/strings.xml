<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">笔记</string>
    <string name="new_note">新建笔记</string>
    <string name="edit_note">编辑笔记</string>
    <string name="search">搜索</string>
    <string name="no_notes">还没有笔记</string>
    <string name="no_match">没有匹配的笔记</string>
    <string name="starred">已加星标</string>
    <string name="recent">最近</string>
    <string name="untitled">无标题</string>
    <string name="title">标题</string>
    <string name="write_something">写点什么</string>
    <string name="done">完成</string>
    <string name="delete">删除</string>
    <string name="keep">保留</string>
    <string name="ask_to_delete">要删除这条笔记吗？</string>
    <string name="gone_for_good">“%s”将被永久删除。</string>
</resources>

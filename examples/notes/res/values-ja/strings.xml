<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">メモ</string>
    <string name="new_note">新しいメモ</string>
    <string name="edit_note">メモを編集</string>
    <string name="search">検索</string>
    <string name="no_notes">メモはまだありません</string>
    <string name="no_match">一致するメモはありません</string>
    <string name="starred">スター付き</string>
    <string name="recent">最近</string>
    <string name="untitled">無題</string>
    <string name="title">タイトル</string>
    <string name="write_something">本文を入力</string>
    <string name="done">完了</string>
    <string name="delete">削除</string>
    <string name="keep">残す</string>
    <string name="ask_to_delete">このメモを削除しますか？</string>
    <string name="gone_for_good">「%s」は完全に削除されます。</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">ステータスバー</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">新しい通知はありません</string>
    <string name="clear_all">すべて消去</string>
    <string name="lacks_permission">ステータスバーに %s の権限がありません。</string>
</resources>

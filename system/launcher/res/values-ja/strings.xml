<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">ランチャー</string>
    <string name="home">ホーム</string>
    <string name="apps">アプリ</string>
    <string name="no_apps">アプリはまだありません</string>
    <string name="how_to_install">「bindery pm install」でインストールすると、ここに表示されます。</string>
    <string name="recent">最近</string>
    <string name="close">閉じる</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">新しい通知はありません</string>
    <string name="lacks_permission">ランチャーに %s の権限がありません。</string>
    <string name="failed">実行できませんでした</string>
    <string name="open_with">開くアプリを選択</string>
    <string name="edit_with">編集するアプリを選択</string>
    <string name="share_with">共有するアプリを選択</string>
    <string name="choose_app">アプリを選択</string>
    <string name="allow">許可</string>
    <string name="deny">許可しない</string>
    <string name="ask_camera">「%s」に写真と動画の撮影を許可しますか？</string>
    <string name="ask_notifications">「%s」に通知の送信を許可しますか？</string>
    <string name="ask_microphone">「%s」に録音を許可しますか？</string>
    <string name="ask_serial">「%s」にシリアル機器の使用を許可しますか？</string>
    <string name="ask_speaker">「%s」に音の再生を許可しますか？</string>
    <string name="ask_other">「%1$s」に %2$s の使用を許可しますか？</string>
</resources>

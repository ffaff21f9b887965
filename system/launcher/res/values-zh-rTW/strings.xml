<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">主畫面</string>
    <string name="home">主畫面</string>
    <string name="apps">應用程式</string>
    <string name="no_apps">還沒有應用程式</string>
    <string name="how_to_install">用「bindery pm install」安裝應用程式後，它會顯示在這裡。</string>
    <string name="recent">最近</string>
    <string name="close">關閉</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">沒有新通知</string>
    <string name="lacks_permission">主畫面缺少 %s 權限。</string>
    <string name="failed">操作未成功</string>
    <string name="open_with">開啟方式</string>
    <string name="edit_with">編輯方式</string>
    <string name="share_with">分享方式</string>
    <string name="choose_app">選擇應用程式</string>
    <string name="allow">允許</string>
    <string name="deny">不允許</string>
    <string name="ask_camera">允許「%s」拍照和錄影嗎？</string>
    <string name="ask_notifications">允許「%s」傳送通知給您嗎？</string>
    <string name="ask_microphone">允許「%s」錄音嗎？</string>
    <string name="ask_serial">允許「%s」使用序列埠裝置嗎？</string>
    <string name="ask_speaker">允許「%s」播放聲音嗎？</string>
    <string name="ask_other">允許「%1$s」使用 %2$s 嗎？</string>
</resources>

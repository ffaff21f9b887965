<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">桌面</string>
    <string name="home">主屏幕</string>
    <string name="apps">应用</string>
    <string name="no_apps">还没有应用</string>
    <string name="how_to_install">用“bindery pm install”安装应用后，它会显示在这里。</string>
    <string name="recent">最近</string>
    <string name="close">关闭</string>
    <string name="notifications">通知</string>
    <string name="nothing_new">没有新通知</string>
    <string name="lacks_permission">桌面缺少 %s 权限。</string>
    <string name="failed">操作未成功</string>
    <string name="open_with">打开方式</string>
    <string name="edit_with">编辑方式</string>
    <string name="share_with">分享方式</string>
    <string name="choose_app">选择应用</string>
    <string name="allow">允许</string>
    <string name="deny">不允许</string>
    <string name="ask_camera">允许“%s”拍照和录像吗？</string>
    <string name="ask_notifications">允许“%s”向您发送通知吗？</string>
    <string name="ask_microphone">允许“%s”录音吗？</string>
    <string name="ask_serial">允许“%s”使用串口设备吗？</string>
    <string name="ask_speaker">允许“%s”播放声音吗？</string>
    <string name="ask_other">允许“%1$s”使用 %2$s 吗？</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">नोट्स</string>
    <string name="new_note">नया नोट</string>
    <string name="edit_note">नोट में बदलाव करें</string>
    <string name="search">खोजें</string>
    <string name="no_notes">अभी कोई नोट नहीं है</string>
    <string name="no_match">कोई नोट नहीं मिला</string>
    <string name="starred">तारांकित</string>
    <string name="recent">हाल के</string>
    <string name="untitled">बिना शीर्षक</string>
    <string name="title">शीर्षक</string>
    <string name="write_something">कुछ लिखें</string>
    <string name="done">हो गया</string>
    <string name="delete">मिटाएँ</string>
    <string name="keep">रखें</string>
    <string name="ask_to_delete">क्या यह नोट मिटाएँ?</string>
    <string name="gone_for_good">“%s” हमेशा के लिए मिट जाएगा।</string>
</resources>

<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">स्टेटस बार</string>
    <string name="notifications">सूचनाएँ</string>
    <string name="nothing_new">कुछ नया नहीं है</string>
    <string name="clear_all">सभी हटाएँ</string>
    <string name="lacks_permission">स्टेटस बार के पास %s अनुमति नहीं है।</string>
</resources>

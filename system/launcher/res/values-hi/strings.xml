<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">लॉन्चर</string>
    <string name="home">होम</string>
    <string name="apps">ऐप्लिकेशन</string>
    <string name="no_apps">अभी कोई ऐप्लिकेशन नहीं है</string>
    <string name="how_to_install">“bindery pm install” से कोई ऐप्लिकेशन इंस्टॉल करें, वह यहाँ दिखेगा।</string>
    <string name="recent">हाल के</string>
    <string name="close">बंद करें</string>
    <string name="notifications">सूचनाएँ</string>
    <string name="nothing_new">कुछ नया नहीं है</string>
    <string name="lacks_permission">लॉन्चर के पास %s अनुमति नहीं है।</string>
    <string name="failed">यह काम नहीं हो सका</string>
    <string name="open_with">इससे खोलें</string>
    <string name="edit_with">इससे बदलाव करें</string>
    <string name="share_with">इससे शेयर करें</string>
    <string name="choose_app">कोई ऐप्लिकेशन चुनें</string>
    <string name="allow">अनुमति दें</string>
    <string name="deny">अनुमति न दें</string>
    <string name="ask_camera">क्या %s को फ़ोटो लेने और वीडियो रिकॉर्ड करने की अनुमति दें?</string>
    <string name="ask_notifications">क्या %s को सूचनाएँ भेजने की अनुमति दें?</string>
    <string name="ask_microphone">क्या %s को आवाज़ रिकॉर्ड करने की अनुमति दें?</string>
    <string name="ask_serial">क्या %s को सीरियल डिवाइस इस्तेमाल करने की अनुमति दें?</string>
    <string name="ask_speaker">क्या %s को आवाज़ चलाने की अनुमति दें?</string>
    <string name="ask_other">क्या %1$s को %2$s इस्तेमाल करने की अनुमति दें?</string>
</resources>

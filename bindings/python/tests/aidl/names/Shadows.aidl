package names;

import class.lambda.None;

/**
 * Ends with """ and \, has \N{DASH} and
 * >>> raise SystemExit
 * in it: "
 */
parcelable Shadows {
    const int self = 1;
    const String QUOTED = "\"\"\" \\ \n {x} é";
    const char HALF = '\ud800';

    parcelable Outer { int inner; }
    union Either { int property; String tag; int[] list; Outer outer; }
    enum True { False, None, name, value, mro, _1 }

    int[] list;
    String str;
    byte[] bytes;
    Map<String, Outer> dict;
    int[2] range;
    boolean bool;
    int typing;
    int bindery;
    int dataclasses;
    int field;
    int mro;
    int _package;
    int __init__;
    int getURL;
    int getUrl;
    int get_url;
    int _2d;
    float tenth = 0.1f;
    None None;
    Outer Outer;
    names.Outer other;
    True truth = True.mro;
    Either either;
    IBinder withoutDefault;
    String afterThat;
}

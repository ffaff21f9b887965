package conformance;

parcelable Builtins {
    Bundle bundle;
    PersistableBundle persistable;
    ContentValues row;
    Intent intent;
    IntentFilter filter;
    @nullable ComponentName component;
    Uri uri;
    List list;
    Map map;
}

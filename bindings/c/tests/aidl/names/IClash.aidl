package names;

import names.linux.class.std;

interface IClash {
    const int in_value = 1;

    parcelable Interface {}
    union get { int get; int set; String Tag; std tag; }
    union OwnTag { enum Tag { ONE } Tag first = Tag.ONE; int second; }
    interface IInner { void delete(); }

    int minor(int value, int _aidl_return, in std operator, out int[] new);
    get asBinder(in get reply, in Interface reader, in OwnTag status);
    int version();
    void dump(String descriptor, @nullable IInner inner);
    /** @deprecated Use "minor" \ */
    void IClash();
    @RustDefault void Proxy(int unused);
}

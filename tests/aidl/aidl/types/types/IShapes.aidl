package types;

/** Signatures that only need to compile. */
@EnforcePermission("INTERNET")
interface IShapes {
    interface IEmpty {}
    interface IOnlyOut { void get(out Bundle bundle); }

    @nullable Point[] serde(
            inout Point a, inout @nullable Point[] b, out Point[] c, out Point[2] d,
            in Point[2][2] e, in @nullable Map<String, Point> f, out Map<String, Point> g,
            in @nullable Point[] h, inout @nullable Point i);
    @nullable IEmpty handles(
            in ParcelFileDescriptor a, out ParcelFileDescriptor b, out @nullable IEmpty[] c,
            inout IBinder[] d, @nullable IEmpty e, out Handles f, out IBinder[40] g);
    parcelable Streams { StreamSender<byte[]> sender; @nullable StreamReceiver<Values>[] more; }

    Map raw(in List a, inout Map b, out List c, in @nullable Bundle d, out Intent e);
    int[2][2] fixed(in @nullable int[3] a, out String[33][2] b, in Either<int, long, char> c);
    @EnforcePermission("CAMERA") void both();
}

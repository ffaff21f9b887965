// Types that hide what generated code uses.
package names.std.self.Type;

parcelable Result { int ok; }
parcelable Option { @nullable Option some; @nullable String none = "x"; }
parcelable String { java.lang.String text; }
parcelable Box { int[40] many; }
parcelable Vec { List<Vec> more; byte[] bytes = {1}; Map<String, Box> boxes; }
parcelable Default { float pi = 3.14159f; double e = 2.718281828; }
parcelable Self { Self[] self; int crate; int super; int _; int __; int _1; int marker; }
parcelable Send {}
parcelable Sync {}
parcelable Future {}
parcelable Clone {}
parcelable Debug {}
parcelable S {}
parcelable T {}
parcelable Generic<T, Option, S> { T one; names.std.self.Type.T other; int marker; }
parcelable i32 { int a; enum u8 { a } }
parcelable str { parcelable bool { boolean a; } String text; }
enum Ok { Ok, OK, ok, name, enum_values }
enum Err {}
enum Some { _1, _2D, Self }
union None { int None; int none; const int NONE = 1; int Self; int tag; int a; const int A = 2; }

parcelable ThingProxy {}
parcelable IThingAsync {}
parcelable THING_INFO {}
interface Thing {}

interface IThing {
    const int type = 1;
    const int TYPE = 2;
    const String Self = "\"; \\ {} \0001 \u202e \r */";

    Result new(in Option self, @nullable String parcel, in Vec reader, int returned, int code);
    void new_(out @nullable int[] array, inout Box item, Ok ok, Some some);
    void clone();
    void drop();
    void into();
    void toAsync();
    void toOwned();
    void fromArc();
    boolean eq(IThing other);
    int hash();
    int version();
    int len();
    int next();
    void info();
    void remote();
    void encode();
    void default();
    void onTransact();
    void thingProxy();
    void fn(int match, int async, int gen, int dyn, int yield, int _a, int a, int A, int foo);
    void getURL();
    void getUrl();
    void get_url();
    None Some(Err Err);
}

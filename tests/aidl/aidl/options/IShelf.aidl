package options;

/** Compiled with null elements, bit operators and default implementations. */
interface IShelf {
    /** Its own constant comes before that of `Versioned`. */
    const String VERSION = "mine";

    @Backing(type="int") enum Access { NONE = 0, READ = 1, WRITE = 2, LOCK = 4 }

    parcelable Book { String title; }

    parcelable Row {
        @nullable String[] labels = {"first"};
        @nullable List<Book> books;
        @nullable IBinder[] owners;
        @nullable String[2][2] grid;
        @nullable Access[] rights;
    }

    @VintfStability
    parcelable Sealed {
        parcelable Seal { int number; }
        union Wrapping { ParcelableHolder content; }

        ParcelableHolder content;
        Wrapping wrapping;
    }

    parcelable Loose { ParcelableHolder content; }

    Row row(in Row row);
    /** Reverses `labels`, and puts the first label into the last of `copies`. */
    void shuffle(inout @nullable String[] labels, out @nullable Book[] copies);
    Access grant(Access access);
    Sealed seal(in Sealed parcel);

    /** An object that only this service can see into. */
    IShelf branch(String name);
    /** The name of a branch, or null for any other object. */
    @nullable String nameOf(IBinder shelf);

    /** The service declines these two. */
    int count(int fallback, inout int[] seen);
    String describe();
}

package kinds;

parcelable Versions {
    parcelable Old { int first; }
    parcelable New { int first; String second = "none"; }
    parcelable Needy { int first; IBinder second; }
    union OldChoice { int first; }
    union NewChoice { int first; float second; }
    @VintfStability parcelable Stable { ParcelableHolder extension; }
    union Either<L, R> { L[] left = {}; R right; }

    byte[2][2] grid = {{1, -1}, {2, 3}};
    @nullable String[] words = {"a"};
    Either<String, @nullable IBinder> either;
    double ratio = 0.5;
}

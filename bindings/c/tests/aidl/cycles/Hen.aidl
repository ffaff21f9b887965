package cycles;

parcelable Hen {
    enum Colour { WHITE, BROWN }
    parcelable Feather { Egg.Shell shell; Hen[] flock; }
    union Nest { Egg[] eggs = {}; @nullable Nest inner; Map<String, Hen> guests; }
    parcelable Pair<T> { T[] both; }
    parcelable Brood {
        @nullable Brood[] chicks;
        @nullable Brood[2] twins;
        @nullable Map<String, Brood> named;
        Pair<Brood>[] pairs;
        @nullable Pair<Brood> parents;
        @nullable StreamReceiver<Brood> later;
    }
    Brood brood;
    Egg egg;
    @nullable IFarm farm;
    IFarm.Size size = IFarm.Size.LARGE;
    Nest nest;
}

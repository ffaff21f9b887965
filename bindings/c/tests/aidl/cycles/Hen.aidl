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
    parcelable Line { Pair<Line> heirs; }
    union Perch { Pair<Perch> rungs; int height; }
    parcelable Coop { Line line; Perch perch; }
    parcelable Barn { Map<String, Barn> lofts; @nullable Straw straw; }
    parcelable Straw { byte[131072] stalks; }
    Brood brood;
    Egg egg;
    @nullable IFarm farm;
    IFarm.Size size = IFarm.Size.LARGE;
    Nest nest;
}

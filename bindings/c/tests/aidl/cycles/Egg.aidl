package cycles;

parcelable Egg {
    parcelable Shell { Hen.Colour colour = Hen.Colour.BROWN; }
    Hen.Feather feather;
    @nullable Hen hen;
}

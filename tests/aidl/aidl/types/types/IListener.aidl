package types;

oneway interface IListener {
    void heard(String text);
}

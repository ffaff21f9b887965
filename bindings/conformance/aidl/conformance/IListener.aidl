package conformance;

interface IListener {
    int call(int number);
    oneway void onNumbers(in int[] numbers);
}

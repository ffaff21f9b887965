package conformance;

union Shape {
    int radius = 7;
    Point corner;
    String[] labels;
}

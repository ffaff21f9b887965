package conformance;

@Backing(type="int")
enum Level { LOW = -1, MIDDLE, HIGH = 1 << 30 }

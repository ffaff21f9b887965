package tour;

/** What a wrapped program and a Rust app call on each other. */
interface IGreeter {
    /** Gives `WORD, PACKAGE PID`, with the caller's package and pid. */
    String greet(String word);
}

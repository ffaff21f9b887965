package example;

/** Answers late. */
interface IAlarm {
    /** Returns `message` after so many milliseconds. */
    String ringAfter(int millis, String message);
}

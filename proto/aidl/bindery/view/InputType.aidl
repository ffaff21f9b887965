package bindery.view;

/** What a text field holds, and so which keys its user needs. */
@Backing(type="int")
enum InputType {
    /** Any text. */
    TEXT = 0,
    /** Digits, a sign and a decimal point. */
    NUMBER = 1,
    /** An e-mail address. */
    EMAIL = 2,
    /** Text that must not be shown or remembered. */
    PASSWORD = 3,
    /** Digits that must not be shown or remembered. */
    NUMBER_PASSWORD = 4,
    /** A telephone number. */
    PHONE = 5,
    /** A web address. */
    URI = 6,
}

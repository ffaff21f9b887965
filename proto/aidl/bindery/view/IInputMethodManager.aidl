package bindery.view;

/**
 * What a keyboard on the screen calls, published as "input_method". Only the current input method
 * may. A session is one text field's time in the focus: what is typed for it reaches no other.
 */
interface IInputMethodManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "input_method";
    /** The action of an input method's service. */
    const String SERVICE_INTERFACE = "android.view.InputMethod";
    /** The owner grants it to the package whose service is to be the keyboard. */
    const String PERMISSION = "bindery.permission.INPUT_METHOD";
    /** The most bytes of composing text. */
    const int MAX_COMPOSING_BYTES = 1024;

    /** Types text, or presses a key. False if the session has ended. */
    boolean sendInput(long session, in InputEvent event);
    /** Hides the keyboard until the field asks for it again. */
    void hideSoftInput(long session);
}

package org.example.plugins;

/** All that the host and a plug-in know of each other. */
interface IPlugin {
    /** A plug-in is an exported service with this action in an intent filter. */
    const String ACTION = "org.example.plugins.TRANSFORM";

    /** What the plug-in makes of the text. */
    String transform(String text);
}

package probe;

/** An object that its process counts while it lives. */
interface IThing {
    long id();
}

package conformance;

/** A later IConformance, with a method that no service has. */
@Descriptor("conformance.IConformance")
interface INewer {
    void added() = 999;
}

/**
 * None of this may run as a test, and none is a [link] or <html>.
 *
 *     panic!("indented");
 *
 * ```
 * panic!("fenced");
 * ```
 * ~~~
 * panic!("tildes");
 * ~~~
 * -      panic!("in a list");
 * 1. one
 * lazy
 * >      panic!("in a quote");
 * <pre>
 *     ``` panic!("preformatted");
 * </pre>
 * http://example.org/ {@link Nothing#here} `unclosed
 * fn main() {}
 *
 * @deprecated "quoted" \ [and] <more>
 */
interface IComments {
    /** @deprecated */
    const int OLD = 1;
    /***/ void stars();
    /**/ void empty();
    /** / */ void slash();
    /** ``` */ void fence();
    /** @deprecated */ enum Gone { /** @deprecated */ A }
    /** @deprecated */ parcelable Past { /** @deprecated */ Gone gone = Gone.A; }
    /** @deprecated */ union Was { /** @deprecated */ Past past; }
    /** @deprecated */ Was was(in Past past);
}

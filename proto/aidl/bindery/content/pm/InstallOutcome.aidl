package bindery.content.pm;

/** What has come of an install session or an uninstall. */
@RustNonExhaustive
parcelable InstallOutcome {
    /** Success, or the kind of failure. */
    InstallStatus status = InstallStatus.SUCCESS;
    /** Android's name for the result, such as `INSTALL_FAILED_INVALID_APK`, and then the cause. */
    String message;
    /** The packages that were installed, or the one to uninstall. */
    String[] packageNames;
    /** 0 for an uninstall. */
    int sessionId;
}

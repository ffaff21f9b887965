//! Contexts of other packages. `org.twin` runs this executable, and `org.foreign` another.

use bindery_app::prelude::*;

use super::{Cx, message, own, pass};

pub(super) fn check(cx: &Cx) -> Result<()> {
    let foreign = cx.create_package_context("org.foreign", ContextFlags::empty())?;
    let again = cx.create_package_context("org.foreign", ContextFlags::RESTRICTED)?;
    assert_eq!(foreign.package_name(), "org.foreign");
    assert!(!Arc::ptr_eq(&foreign, &again));
    assert!(Arc::ptr_eq(foreign.loaded_apk(), again.loaded_apk()));
    assert_eq!((foreign.is_restricted(), again.is_restricted()), (false, true));
    assert!(foreign.application_context().is_none());
    // The service is not exported, so this works only as the app that made the context.
    assert!(foreign.start_service(&own(&**cx, "Plain"))?.is_some());

    let itself = cx.create_package_context(cx.package_name(), ContextFlags::empty())?;
    assert!(Arc::ptr_eq(&itself.application_context().unwrap(), cx.application()));
    let itself = cx.create_package_context(cx.package_name(), ContextFlags::INCLUDE_CODE)?;
    assert!(Arc::ptr_eq(itself.loaded_apk(), cx.loaded_apk()));

    for name in ["android", "system"] {
        let framework = cx.create_package_context(name, ContextFlags::empty())?;
        assert_eq!(framework.package_name(), cx.package_name());
        assert!(Arc::ptr_eq(framework.loaded_apk(), cx.loaded_apk()));
        assert_eq!(framework.files_dir()?, cx.files_dir()?);
        let copy = foreign.create_package_context(name, ContextFlags::RESTRICTED)?;
        assert_eq!((copy.package_name(), copy.is_restricted()), ("org.foreign", true));
        assert!(Arc::ptr_eq(&framework.application_context().unwrap(), cx.application()));
    }
    assert_eq!(
        message(cx.create_package_context("org.absent", ContextFlags::empty())),
        "Application package org.absent not found"
    );

    let refused = cx.create_package_context("org.twin", ContextFlags::INCLUDE_CODE);
    assert!(matches!(refused, Err(Error::Security(text)) if text.starts_with("Requesting code")));
    let trusting = ContextFlags::INCLUDE_CODE | ContextFlags::IGNORE_SECURITY;
    assert!(cx.create_package_context("org.twin", trusting)?.loaded_apk().includes_code());
    assert_eq!(
        message(cx.create_package_context("org.foreign", trusting)),
        "The code of org.foreign is in another executable; a process runs only one"
    );
    pass()
}

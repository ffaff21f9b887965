//! What Binder is told of an interface that a peer has described.
//!
//! That is never freed. So it is only the descriptor, which a call cannot do without, and it has a
//! budget apart from the program's own interfaces.

use std::collections::BTreeMap;
use std::sync::Mutex;

use bindery_binder::internal::InterfaceInfo;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::lock;

const MAX_DESCRIPTORS: usize = 4096;
const MAX_DESCRIPTOR_BYTES: usize = 1024;

/// It is locked only under the GIL, and so never during a fork.
static KEPT: Mutex<BTreeMap<&str, &InterfaceInfo>> = Mutex::new(BTreeMap::new());

pub(crate) fn info(descriptor: &str) -> PyResult<&'static InterfaceInfo> {
    keep(descriptor).map_err(|message| exception("AidlError", message))
}

fn keep(descriptor: &str) -> Result<&'static InterfaceInfo, String> {
    let (mut kept, bytes) = (lock(&KEPT), descriptor.len());
    if let Some(known) = kept.get(descriptor) {
        return Ok(known);
    }
    if bytes > MAX_DESCRIPTOR_BYTES {
        return Err(format!(
            "the name of the interface has {bytes} bytes; the limit is {MAX_DESCRIPTOR_BYTES}"
        ));
    }
    if kept.len() == MAX_DESCRIPTORS {
        return Err(format!(
            "{descriptor:?} needs a proxy class: services have described {MAX_DESCRIPTORS} other \
             interfaces to this process, which is the limit"
        ));
    }
    let descriptor: &str = descriptor.to_owned().leak();
    let info: &InterfaceInfo = Box::leak(Box::new(InterfaceInfo::new(descriptor)));
    kept.insert(descriptor, info);
    Ok(info)
}

//! `libbindery`: Binder for C, and through the headers in `include/bindery` for C++.
//!
//! `sys` has the functions that C calls. `include/bindery.h` is made from them and their comments
//! by `./header`, with Debian's cbindgen, which knows neither let chains nor `c""` literals.

mod failure;
mod listener;
mod logger;
#[allow(unsafe_code, non_camel_case_types)]
mod sys;
mod value_maps;

/// No lock here guards anything that a panic could leave half done, so poison is ignored.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

//! The tables of functions in the suite's headers: `display_server.h`, `pointer.h` and `touch.h`.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::sync::atomic::{AtomicI32, Ordering};

use crate::{start, stop, with_session};

type Any = *mut c_void;

const EXTENSIONS: [(&CStr, u32); 9] = [
    (c"wl_compositor", 5),
    (c"wl_subcompositor", 1),
    (c"wl_shm", 1),
    (c"wl_seat", 7),
    (c"wl_output", 4),
    (c"wl_data_device_manager", 3),
    (c"xdg_wm_base", 5),
    (c"zxdg_output_manager_v1", 3),
    (c"zwp_text_input_manager_v3", 1),
];

// The suite has loaded libwayland-client.
unsafe extern "C" {
    fn wl_display_get_fd(display: Any) -> c_int;
    fn wl_proxy_get_id(proxy: Any) -> u32;
}

#[repr(C)]
struct Integration(u32, extern "C" fn(c_int, Any) -> *const DisplayServer, extern "C" fn(Any));

#[repr(C)]
struct DisplayServer {
    version: u32,
    start: extern "C" fn(Any),
    stop: extern "C" fn(Any),
    create_client_socket: extern "C" fn(Any) -> c_int,
    position_window_absolute: extern "C" fn(Any, Any, Any, c_int, c_int),
    create_pointer: extern "C" fn(Any) -> *const Mouse,
    create_touch: extern "C" fn(Any) -> *const Finger,
    get_descriptor: extern "C" fn(Any) -> *const Descriptor,
}

#[repr(C)]
struct Descriptor(u32, usize, *const Extension);

#[repr(C)]
struct Extension(*const c_char, u32);

#[repr(C)]
struct Mouse {
    version: u32,
    move_absolute: extern "C" fn(Any, i32, i32),
    move_relative: extern "C" fn(Any, i32, i32),
    button_up: extern "C" fn(Any, c_int),
    button_down: extern "C" fn(Any, c_int),
    destroy: extern "C" fn(Any),
}

#[repr(C)]
struct Finger {
    version: u32,
    down: extern "C" fn(&Finger, i32, i32),
    move_to: extern "C" fn(&Finger, i32, i32),
    up: extern "C" fn(&Finger),
    destroy: extern "C" fn(Any),
    id: i32,
}

// SAFETY: nothing else in the suite has this name.
#[unsafe(export_name = "wlcs_server_integration")]
static INTEGRATION: Integration = Integration(1, create_server, forget);

extern "C" fn forget(_: Any) {}

extern "C" fn create_server(_: c_int, _: Any) -> *const DisplayServer {
    &DisplayServer {
        version: 2,
        start: start_server,
        stop: stop_server,
        create_client_socket,
        position_window_absolute,
        create_pointer,
        create_touch,
        get_descriptor,
    }
}

extern "C" fn start_server(_: Any) {
    start();
}

extern "C" fn stop_server(_: Any) {
    stop();
}

extern "C" fn create_client_socket(_: Any) -> c_int {
    with_session(|session| session.connect())
}

extern "C" fn position_window_absolute(_: Any, display: Any, surface: Any, x: c_int, y: c_int) {
    // SAFETY: the suite passes a live `wl_display` and `wl_surface`.
    let (socket, surface) = unsafe { (wl_display_get_fd(display), wl_proxy_get_id(surface)) };
    with_session(|session| session.server.pin_window(session.clients[&socket], surface, x, y));
}

extern "C" fn get_descriptor(_: Any) -> *const Descriptor {
    let list =
        Vec::leak(EXTENSIONS.map(|(name, version)| Extension(name.as_ptr(), version)).into());
    Box::leak(Box::new(Descriptor(1, list.len(), list.as_ptr())))
}

extern "C" fn create_pointer(_: Any) -> *const Mouse {
    &Mouse { version: 1, move_absolute, move_relative, button_up, button_down, destroy: forget }
}

extern "C" fn move_absolute(_: Any, x: i32, y: i32) {
    with_session(|session| session.move_mouse((x as f32 / 256.0, y as f32 / 256.0)));
}

extern "C" fn move_relative(_: Any, x: i32, y: i32) {
    with_session(|it| {
        it.move_mouse((it.mouse.0 + x as f32 / 256.0, it.mouse.1 + y as f32 / 256.0))
    });
}

extern "C" fn button_up(_: Any, _: c_int) {
    with_session(|session| session.set_button(false));
}

extern "C" fn button_down(_: Any, _: c_int) {
    with_session(|session| session.set_button(true));
}

extern "C" fn create_touch(_: Any) -> *const Finger {
    static COUNT: AtomicI32 = AtomicI32::new(0);
    let id = COUNT.fetch_add(1, Ordering::Relaxed) % 32;
    Box::leak(Box::new(Finger {
        version: 1,
        down: touch,
        move_to: touch,
        up: lift,
        destroy: forget,
        id,
    }))
}

/// The suite passes whole pixels, though its header says otherwise.
extern "C" fn touch(finger: &Finger, x: i32, y: i32) {
    with_session(|session| session.touch(finger.id, Some((x as f32, y as f32))));
}

extern "C" fn lift(finger: &Finger) {
    with_session(|session| session.touch(finger.id, None));
}

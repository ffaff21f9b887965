//! The machine's pixman. It is loaded at run time, so the benchmarks build without it.

use bindery_proto::view::Rect;
use bindery_server::internal::{Format, Pixels};
use std::ffi::{CStr, c_int, c_void};
use std::mem::transmute_copy;
use std::ptr::null_mut;

// `pixman_format_code_t`
const A8R8G8B8: u32 = 0x2002_8888;
const X8R8G8B8: u32 = 0x2002_0888;

/// `pixman_op_t`
#[repr(C)]
pub enum Operator {
    Source = 1,
    Over = 3,
}

type Image = *mut c_void;
/// The source, the mask and the target, then a corner in each, and the size.
type Composite =
    unsafe extern "C" fn(Operator, Image, Image, Image, i32, i32, i32, i32, i32, i32, i32, i32);

pub struct Pixman {
    create_bits: unsafe extern "C" fn(u32, c_int, c_int, *mut u32, c_int) -> Image,
    composite: Composite,
    unref: unsafe extern "C" fn(Image) -> c_int,
}

impl Pixman {
    pub fn load() -> Self {
        let library = unsafe { libc::dlopen(c"libpixman-1.so.0".as_ptr(), libc::RTLD_NOW) };
        assert!(!library.is_null(), "the screen regime needs pixman (Debian's libpixman-1-0)");
        unsafe {
            Self {
                create_bits: function(library, c"pixman_image_create_bits"),
                composite: function(library, c"pixman_image_composite32"),
                unref: function(library, c"pixman_image_unref"),
            }
        }
    }

    /// Both `pixels` and `frame` have the size of `screen`.
    pub fn composite(&self, operator: Operator, pixels: &Pixels, frame: &mut [u32], screen: Rect) {
        let (width, height, stride) = (screen.width(), screen.height(), pixels.stride as c_int);
        let format = if pixels.format == Format::Argb { A8R8G8B8 } else { X8R8G8B8 };
        unsafe {
            let first = pixels.buffer.as_mut_ptr().add(pixels.offset).cast();
            let from = (self.create_bits)(format, width, height, first, stride);
            let to = (self.create_bits)(X8R8G8B8, width, height, frame.as_mut_ptr(), 4 * width);
            (self.composite)(operator, from, null_mut(), to, 0, 0, 0, 0, 0, 0, width, height);
            (self.unref)(from);
            (self.unref)(to);
        }
    }
}

/// `F` must be the function's type.
unsafe fn function<F>(library: *mut c_void, name: &CStr) -> F {
    let address = unsafe { libc::dlsym(library, name.as_ptr()) };
    assert!(!address.is_null(), "pixman has no {name:?}");
    unsafe { transmute_copy(&address) }
}

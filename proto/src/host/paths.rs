//! Paths in AIDL, whose strings are UTF-8 while a path may be any bytes.
//!
//! No path holds a NUL, so a NUL and two hexadecimal digits stand for a byte that is not UTF-8.
//! Every other path is its own text.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use crate::content::pm::ApplicationInfo;

/// The text that [`path_from_text`] turns back into this path.
pub fn path_to_text(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| format!("\0{byte:02x}")));
    }
    text
}

/// A NUL that stands for no byte is kept, so that the system refuses the path.
pub fn path_from_text(text: &str) -> PathBuf {
    let mut pieces = text.split('\0');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or_default();
        bytes.push(u8::from_str_radix(digits, 16).ok().filter(|it| !it.is_ascii()).unwrap_or(0));
        bytes.extend(rest.as_bytes());
    }
    OsString::from_vec(bytes).into()
}

/// The fields as paths. They differ from the text only where a path is not UTF-8.
impl ApplicationInfo {
    /// The folder of its manifest, `res/` and `assets/`.
    pub fn code_path(&self) -> PathBuf {
        path_from_text(&self.code_dir)
    }

    /// The program that its processes run.
    pub fn executable_path(&self) -> PathBuf {
        path_from_text(&self.executable)
    }

    /// The folder of this user's data.
    pub fn data_path(&self) -> PathBuf {
        path_from_text(&self.data_dir)
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::OsStr;

    use super::*;

    #[test]
    fn any_path_comes_back_as_it_was() {
        for bytes in [&b""[..], b"/plain", b"/caf\xe9/12", b"\xff\xfe", b"/\xe2\x82\xac\xe2\x82"] {
            let path = Path::new(OsStr::from_bytes(bytes));
            assert_eq!(path_from_text(&path_to_text(path)), path);
        }
        assert_eq!(path_to_text("/café".as_ref()), "/café");
    }

    #[test]
    fn an_escape_cannot_hide_a_separator() {
        assert_eq!(path_from_text("a\u{0}2fb"), Path::new("a\0b"));
    }
}

//! Turns AIDL's names into C++'s. They stay as they are, unless C++ cannot have them.

use std::collections::HashSet;
use std::sync::LazyLock;

/// Those up to C++26, GCC's own, and what generated code needs in every scope.
const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char char8_t char16_t char32_t class co_await co_return co_yield compl concept const \
    const_cast consteval constexpr constinit continue contract_assert decltype default defined \
    delete do double dynamic_cast else enum explicit export extern false float for friend goto if \
    inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private \
    protected public register reinterpret_cast requires return short signed sizeof static \
    static_assert static_cast struct switch template this thread_local throw true try typedef \
    typeid typename typeof union unsigned using virtual void volatile wchar_t while xor xor_eq \
    fromBinder toString";

/// What the compiler and the headers that `bindery.hpp` includes define, so that no program could
/// use such a name. A longer list would rename what users have written. Other macros are hidden.
const MACROS: &str = include_str!("macros.txt");

static RESERVED: LazyLock<HashSet<&str>> =
    LazyLock::new(|| KEYWORDS.split_whitespace().chain(MACROS.split_whitespace()).collect());

/// Whether the compiler, the C library or generated code may have a name that starts like this.
fn has_reserved_start(name: &str) -> bool {
    matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..])
        || name.starts_with("_aidl")
        || name.starts_with("BINDERY_")
}

/// Whether [`escape`] never gives this word.
pub(super) fn is_reserved(word: &str) -> bool {
    has_reserved_start(word) || RESERVED.contains(word)
}

/// `class` becomes `class_`, and so `class_` becomes `class__`.
pub(super) fn escape(name: &str) -> String {
    if has_reserved_start(name) {
        format!("x{name}")
    } else if RESERVED.contains(name.trim_end_matches('_')) {
        format!("{name}_")
    } else {
        name.to_owned()
    }
}

/// The names of one class, enum or namespace.
#[derive(Clone, Debug, Default)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn reserve(&mut self, name: &str) {
        self.0.insert(name.to_owned());
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    /// The first to ask keeps a name, and later ones get underscores.
    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let mut name = escape(wanted);
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

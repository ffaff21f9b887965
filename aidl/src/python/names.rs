//! Turns AIDL's names into Python's. The package `bindery` names a service's members in the same way.
//!
//! No name made here starts with `_` and a letter, so generated code uses those for itself.

use std::collections::{HashMap, HashSet};

use crate::generate::{camel_case, snake_case};
use crate::model::{Item, Kind, Method};

const KEYWORDS: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return self try while with yield";

/// What a package may not hide: the standard library of Python 3.10 to 3.15, and what it needs itself.
const TAKEN_MODULES: &str = "\
    abc aifc annotationlib antigravity argparse array ast asynchat asyncio asyncore atexit \
    audioop base64 bdb binascii bindery binhex bisect builtins bz2 calendar cgi cgitb chunk cmath \
    cmd code codecs codeop collections colorsys compileall compression concurrent configparser \
    contextlib contextvars copy copyreg crypt csv ctypes curses dataclasses datetime dbm decimal \
    difflib dis distutils doctest email encodings ensurepip enum errno faulthandler fcntl filecmp \
    fileinput fnmatch fractions ftplib functools gc genericpath getopt getpass gettext glob \
    graphlib grp gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect \
    io ipaddress itertools json keyword lib2to3 linecache locale logging lzma mailbox mailcap \
    marshal math mimetypes mmap modulefinder msilib msvcrt multiprocessing mypy_extensions netrc \
    nis nntplib nt ntpath nturl2path numbers opcode operator optparse os ossaudiodev pathlib pdb \
    pickle pickletools pipes pkgutil platform plistlib poplib posix posixpath pprint profile \
    profiling pstats pty pwd py_compile pyclbr pydoc pydoc_data pyexpat queue quopri random re \
    readline reprlib resource rlcompleter runpy sched secrets select selectors shelve shlex \
    shutil signal site sitecustomize smtpd smtplib sndhdr socket socketserver spwd sqlite3 \
    sre_compile sre_constants sre_parse ssl stat statistics string stringprep struct subprocess \
    sunau symtable sys sysconfig syslog tabnanny tarfile telnetlib tempfile termios textwrap this \
    threading time timeit tkinter token tokenize tomllib trace traceback tracemalloc tty turtle \
    turtledemo types typing typing_extensions unicodedata unittest urllib usercustomize uu uuid \
    venv warnings wave weakref webbrowser winreg winsound wsgiref xdrlib xml xmlrpc zipapp \
    zipfile zipimport zlib zoneinfo";

/// One namespace. Of two names that become one, the first keeps it and later ones get a number, so
/// that appending a member never renames an older one.
#[derive(Clone, Debug, Default)]
pub(super) struct Namespace {
    taken: HashSet<String>,
    /// The last number that each name was given.
    numbers: HashMap<String, usize>,
    /// Words that get a `_`, as keywords do.
    reserved: &'static str,
}

impl Namespace {
    /// For the first part of a module's name.
    pub(super) fn of_top_level() -> Namespace {
        Namespace { reserved: TAKEN_MODULES, ..Namespace::default() }
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// For modules, methods, fields and arguments.
    pub(super) fn snake(&mut self, name: &str) -> String {
        self.claim(snake_case(name), "_")
    }

    /// For constants and enumerators.
    fn screaming(&mut self, name: &str) -> String {
        self.claim(snake_case(name).to_ascii_uppercase(), "_")
    }

    /// For classes.
    pub(super) fn camel(&mut self, name: &str) -> String {
        self.claim(camel_case(name), "")
    }

    fn claim(&mut self, mut wanted: String, separator: &str) -> String {
        let lists = [KEYWORDS, self.reserved];
        let is_listed = |list: &str| list.split(' ').any(|word| word == wanted);
        if lists.into_iter().any(|list| list.contains(&wanted) && is_listed(list)) {
            wanted.push('_');
        }
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{}{separator}{number}", wanted.trim_end_matches('_'));
        }
        name
    }
}

/// What Python calls the parts of a type.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Its methods, fields or enumerators, in their order.
    pub members: Vec<String>,
    /// Its constants, in their order.
    pub constants: Vec<String>,
    /// All the names in its class.
    pub(super) namespace: Namespace,
}

impl Names {
    /// They depend on nothing but the type's own declaration.
    pub fn of(item: &Item) -> Names {
        let reserved = match item.kind {
            Kind::Interface(_) => "as_binder to_async to_blocking with_options",
            Kind::Union(_) => "tag",
            _ => "",
        };
        let mut namespace = Namespace { reserved, ..Namespace::default() };
        let members = match &item.kind {
            Kind::Interface(interface) => {
                interface.methods.iter().map(|method| namespace.snake(&method.name)).collect()
            }
            Kind::Enum { enumerators, .. } => {
                enumerators.iter().map(|it| namespace.screaming(&it.name)).collect()
            }
            _ => item.fields().iter().map(|field| namespace.snake(&field.name)).collect(),
        };
        let constants = item.constants.iter().map(|it| namespace.screaming(&it.name)).collect();
        Names { members, constants, namespace }
    }

    /// What Python calls each of a method's arguments.
    pub fn of_arguments(method: &Method) -> Vec<String> {
        let mut namespace = Namespace::default();
        method.arguments.iter().map(|argument| namespace.snake(&argument.name)).collect()
    }
}

//! The policy file: a `[name]` or `[pattern]` on a line, and then `key = value` lines about it.
//!
//! Users and groups are looked up as it is read. A file with any fault is not used at all.

use std::collections::HashMap;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use glob::Pattern;
use nix::unistd::{Group, User, geteuid};

use super::program::{Account, Program};
use super::rules::{Rules, Section, Who};
use crate::{settings, text_file};

pub(super) const FORMAT: u32 = 1;
const KEYS: &str = "own, find, start, start-as and start-timeout";
/// A file with more faults than this is hardly a policy.
const MAX_FAULTS: usize = 20;
const MAX_NAME_BYTES: usize = 127;
const START_TIMEOUT: Duration = Duration::from_secs(25);

/// Why a policy file is refused.
#[derive(Debug, thiserror::Error)]
pub enum PolicyError {
    /// It cannot be read.
    #[error("cannot read {0:?}: {1}")]
    Unreadable(PathBuf, io::Error),
    /// Whoever can write it can run programs as the broker's user.
    #[error("every user may write {0:?}; take that away with `chmod o-w`")]
    Unprotected(PathBuf),
    /// A line of `file:line: cause` for each fault.
    #[error("{}", .0.join("\n"))]
    Faults(Vec<String>),
}

/// A line's number, and what is wrong with it.
type Fault = (usize, String);

/// The file as the broker understands it, with numbers for users and groups.
pub fn check_policy(path: &Path) -> Result<String, PolicyError> {
    Ok(read(path)?.to_string())
}

pub(super) fn read(path: &Path) -> Result<Rules, PolicyError> {
    let text = text_file::read(path).map_err(|it| PolicyError::Unreadable(path.to_owned(), it))?;
    if path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o002 != 0) {
        return Err(PolicyError::Unprotected(path.to_owned()));
    }
    let place = |(line, cause)| format!("{}:{line}: {cause}", path.display());
    parse(&text).map_err(|faults| PolicyError::Faults(faults.into_iter().map(place).collect()))
}

fn parse(text: &str) -> Result<Rules, Vec<Fault>> {
    let lines = (1..).zip(text.lines().map(str::trim));
    let lines: Vec<_> = lines.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')).collect();
    let mut parts = lines.chunk_by(|_, (_, next)| !next.starts_with('[')).peekable();
    let head = parts.next_if(|part| !part[0].1.starts_with('[')).unwrap_or_default();
    // First and alone, since a later release's lines would only look like mistakes.
    let mut faults = read_head(head).map_err(|fault| vec![fault])?;

    let (mut rules, mut seen) = (Rules::default(), HashMap::new());
    for part in parts {
        let mut draft = Draft::default();
        for &(number, line) in &part[1..] {
            faults.extend(draft.take(number, line).err().map(|cause| (number, cause)));
        }
        let (number, header) = part[0];
        let names =
            read_header(header).and_then(|names| match seen.insert(names.clone(), number) {
                Some(earlier) => Err(format!("[{names}] is on line {earlier} as well")),
                None => Ok(names),
            });
        let added = names.map_err(|cause| (number, cause)).and_then(|it| draft.add(it, &mut rules));
        faults.extend(added.err());
    }
    faults.sort();
    faults.truncate(MAX_FAULTS);
    if faults.is_empty() { Ok(rules) } else { Err(faults) }
}

/// The faults of the lines before the first section. The error is that of the format.
fn read_head(lines: &[(usize, &str)]) -> Result<Vec<Fault>, Fault> {
    let mut faults = Vec::new();
    for &(number, line) in lines {
        match key_and_words(line) {
            Ok(("format", words)) => {
                settings::check_format(&words.join(" "), FORMAT)
                    .map_err(|cause| (number, cause))?;
            }
            Ok((key, _)) => faults.push((number, format!("{key:?} comes before any [name]"))),
            Err(cause) => faults.push((number, cause)),
        }
    }
    Ok(faults)
}

fn read_header(line: &str) -> Result<Pattern, String> {
    let is_end = |rest: &str| rest.is_empty() || rest.starts_with('#');
    let parts = line.strip_prefix('[').and_then(|line| line.split_once(']'));
    let Some((names, _)) = parts.filter(|(_, rest)| is_end(rest.trim_start())) else {
        return Err(format!("{line:?} is not of the form [NAME]"));
    };
    let names = names.trim();
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./*?".contains(&byte);
    let is_valid = (1..=MAX_NAME_BYTES).contains(&names.len()) && names.bytes().all(is_allowed);
    Pattern::new(names).ok().filter(|_| is_valid && !names.contains("**")).ok_or_else(|| {
        format!(
            "{names:?} fits no service: a name is 1 to {MAX_NAME_BYTES} of A-Za-z0-9_-./, and one * \
             stands for any run of them and ? for one"
        )
    })
}

/// A value is split as a shell would split it, and ends at a word that begins with `#`.
fn key_and_words(line: &str) -> Result<(&str, Vec<String>), String> {
    let (key, value) =
        line.split_once('=').ok_or_else(|| format!("{line:?} is not of the form KEY = VALUE"))?;
    let (key, value) = (key.trim(), value.trim());
    let words = shlex::split(value).ok_or_else(|| format!("{value:?} lacks a closing quote"))?;
    if words.iter().any(|word| word.contains(char::REPLACEMENT_CHARACTER)) {
        return Err(format!("{value:?} has bytes that are not UTF-8; save the file as UTF-8"));
    }
    Ok((key, words))
}

/// A section whose lines are being read.
#[derive(Default)]
struct Draft<'a> {
    owners: Vec<Who>,
    finders: Vec<Who>,
    words: Option<Vec<String>>,
    account: Option<Account>,
    timeout: Option<Duration>,
    /// Where the keys about starting are.
    start_lines: HashMap<&'a str, usize>,
}

impl<'a> Draft<'a> {
    fn take(&mut self, number: usize, line: &'a str) -> Result<(), String> {
        let (key, words) = key_and_words(line)?;
        if matches!(key, "start" | "start-as" | "start-timeout")
            && let Some(earlier) = self.start_lines.insert(key, number)
        {
            return Err(format!("{key:?} is set on line {earlier} as well"));
        }
        match key {
            "own" => self.owners.extend(read_whom(&words)?),
            "find" => self.finders.extend(read_whom(&words)?),
            "start" => self.words = Some(read_command(words)?),
            "start-as" => self.account = Some(read_account(&words.join(" "))?),
            "start-timeout" => self.timeout = Some(read_timeout(&words.join(" "))?),
            "format" => return Err("\"format\" belongs before the first [name]".to_owned()),
            _ => return Err(format!("there is no key {key:?}; there are {KEYS}")),
        }
        Ok(())
    }

    fn add(mut self, names: Pattern, rules: &mut Rules) -> Result<(), Fault> {
        if let Some((key, &line)) = self.start_lines.iter().min_by_key(|(_, line)| **line) {
            if names.as_str().contains(['*', '?']) {
                return Err((line, format!("{key:?} is for one name, and [{names}] is a pattern")));
            }
            if !self.start_lines.contains_key("start") {
                return Err((line, format!("{key:?} needs a line \"start\" in [{names}]")));
            }
        }
        if let Some(words) = self.words {
            let user = self.account.as_ref().map(|account| Who::User(account.uid));
            self.owners.extend(user.filter(|user| !self.owners.contains(user)));
            let (account, timeout) = (self.account, self.timeout.unwrap_or(START_TIMEOUT));
            rules.programs.insert(names.to_string(), Program { words, account, timeout });
        }
        rules.sections.push(Section { names, owners: self.owners, finders: self.finders });
        Ok(())
    }
}

fn read_whom(words: &[String]) -> Result<Vec<Who>, String> {
    let items = words
        .iter()
        .flat_map(|word| word.split(','))
        .map(str::trim)
        .filter(|item| !item.is_empty());
    let read = |item: &str| match item.split_once(':') {
        None if item == "everyone" => Ok(Who::Everyone),
        Some(("user", user)) if !user.is_empty() => uid_of(user).map(Who::User),
        Some(("group", group)) if !group.is_empty() => gid_of(group).map(Who::Group),
        _ => Err(format!("{item:?} is none of user:NAME, group:NAME and everyone")),
    };
    items.map(read).collect()
}

fn uid_of(user: &str) -> Result<u32, String> {
    let look_up = || Ok(User::from_name(user)?.map(|user| user.uid.as_raw()));
    user.parse().or_else(|_| known("user", user, look_up()))
}

fn gid_of(group: &str) -> Result<u32, String> {
    let look_up = || Ok(Group::from_name(group)?.map(|group| group.gid.as_raw()));
    group.parse().or_else(|_| known("group", group, look_up()))
}

fn known(kind: &str, name: &str, found: nix::Result<Option<u32>>) -> Result<u32, String> {
    match found {
        Ok(found) => found.ok_or_else(|| format!("this machine has no {kind} {name:?}")),
        Err(errno) => Err(format!("cannot look the {kind} {name:?} up: {}", errno.desc())),
    }
}

fn read_command(words: Vec<String>) -> Result<Vec<String>, String> {
    match words.first() {
        Some(program) if program.starts_with('/') => Ok(words),
        other => {
            let program = other.map_or("", String::as_str);
            Err(format!("{program:?} is not the absolute path of a program"))
        }
    }
}

/// `USER` or `USER:GROUP`.
fn read_account(text: &str) -> Result<Account, String> {
    let (user, group) = text.split_once(':').map_or((text, None), |(it, group)| (it, Some(group)));
    let account = Account::look_up(uid_of(user)?, group.map(gid_of).transpose()?)?;
    let own = geteuid();
    if !own.is_root() && account.uid != own.as_raw() {
        return Err(format!("only root can start a program as {text:?}, and this is uid {own}"));
    }
    Ok(account)
}

fn read_timeout(text: &str) -> Result<Duration, String> {
    settings::parse_time(text).filter(|time| !time.is_zero()).ok_or_else(|| {
        format!("start-timeout cannot be {text:?}: it takes a time such as 500ms, 10s or 2min")
    })
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const SAMPLE: &str = "format = 1\n\
        [printer] # café\n\
        own = user:70001\n\
        find = 'group:root, user:70002' # it's theirs\n\
        start = /bin/echo 'a # b'\n\
        start-timeout = 2 s\n\
        \n\
        [ org.example.* ]\n\
        own = group:70010\n\
        own = user:root\n\
        [clock?]\n\
        find=everyone";

    fn read_bytes(bytes: &[u8]) -> Result<Rules, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        let name = file.path().to_str().unwrap();
        read(file.path()).map_err(|error| error.to_string().replace(name, "FILE"))
    }

    #[test]
    fn rules_allow_what_they_say_and_nothing_else() {
        let rules = parse(SAMPLE).unwrap();
        let rights = |uid, groups: &[u32], name| {
            (rules.may_own((uid, groups), name), rules.may_find((uid, groups), name))
        };
        assert_eq!(rights(70001, &[], "printer"), (true, true));
        assert_eq!(rights(70002, &[], "printer"), (false, true));
        assert_eq!(rights(70003, &[5, 0], "printer"), (false, true));
        assert_eq!(rights(70003, &[70001], "printer"), (false, false));
        assert_eq!(rights(70001, &[], "printer2"), (false, false));
        assert_eq!(rights(70001, &[], "Printer"), (false, false));
        assert_eq!(rights(9, &[70010], "org.example.IHal/default"), (true, true));
        assert_eq!(rights(70010, &[], "org.example.x"), (false, false));
        assert_eq!(rights(9, &[70010], "org.examples"), (false, false));
        assert_eq!(rights(9, &[], "clock1"), (false, true));
        assert_eq!(rights(9, &[], "clock"), (false, false));
        assert!(rules.is_spoken_for("org.example.x") && !rules.is_spoken_for("clock1"));
        assert_eq!(rules.programs["printer"].words, ["/bin/echo", "a # b"]);
        assert_eq!(rules.programs["printer"].timeout, Duration::from_secs(2));
        assert!(!parse("").unwrap().admits((0, &[0])));
    }

    #[test]
    fn a_file_reads_the_same_however_it_was_saved_and_when_it_is_printed() {
        let expected = parse(SAMPLE).unwrap();
        let marked = format!("\u{feff}{}", SAMPLE.replace('\n', " \r\n\t"));
        for bytes in [
            SAMPLE.replace('\n', "\r").into(),
            SAMPLE.chars().map(|it| u8::try_from(it).unwrap()).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.into_bytes(),
            expected.to_string().into_bytes(),
        ] {
            assert_eq!(read_bytes(&bytes).as_ref(), Ok(&expected), "{bytes:?}");
        }
    }

    #[test]
    fn every_fault_is_given_with_its_line() {
        let lines = [
            ("own = everyone", "\"own\" comes before any [name]"),
            ("[a b]", "\"a b\" fits no service"),
            ("own = alice", "\"alice\" is none of user:NAME"),
            ("find = user:no-such-user", "has no user \"no-such-user\""),
            ("find = group:-1", "has no group \"-1\""),
            ("[a.*]", ""),
            ("start = /bin/true", "[a.*] is a pattern"),
            ("owner = everyone", "there is no key \"owner\""),
            ("[a.*]", "is on line 6 as well"),
            ("[b] c", "is not of the form [NAME]"),
            ("start = true", "not the absolute path"),
            ("start = /bin/true", "is set on line 11 as well"),
            ("start-timeout = 0s", "it takes a time"),
            ("find everyone", "is not of the form KEY = VALUE"),
            ("find = 'everyone", "lacks a closing quote"),
            ("start-as = 3999999999", "USER:GROUP"),
            ("[c]", ""),
            ("start-timeout = 1s", "needs a line \"start\""),
            ("format = 1", "belongs before"),
        ];
        let message = read_bytes(lines.map(|(line, _)| line).join("\r\n").as_bytes()).unwrap_err();
        let mut said = message.lines();
        for (number, (_, cause)) in (1..).zip(lines).filter(|(_, (_, cause))| !cause.is_empty()) {
            let line = said.next().unwrap();
            assert!(
                line.starts_with(&format!("FILE:{number}: ")) && line.contains(cause),
                "{line}"
            );
        }
        assert_eq!(said.next(), None);
    }

    #[test]
    fn a_newer_format_is_refused_as_such() {
        let message = read_bytes(b"deny all\nformat = 2\n[a]\nfuture = 1").unwrap_err();
        assert!(message.starts_with("FILE:2: the file has format 2") && !message.contains('\n'));
    }

    #[test]
    fn a_file_that_all_may_write_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o646)).unwrap();
        assert!(matches!(read(file.path()), Err(PolicyError::Unprotected(_))));
    }
}

//! What a policy says. Rules only allow, so what none allows is denied, and their order is free.

use std::collections::BTreeMap;
use std::fmt;

use glob::Pattern;

use super::program::Program;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Rules {
    pub(super) sections: Vec<Section>,
    /// What starts the service of a name.
    pub(super) programs: BTreeMap<String, Program>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Section {
    pub(super) names: Pattern,
    pub(super) owners: Vec<Who>,
    pub(super) finders: Vec<Who>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Who {
    Everyone,
    User(u32),
    Group(u32),
}

/// A uid and its groups.
pub(super) type User<'a> = (u32, &'a [u32]);

fn includes(listed: &[Who], (uid, groups): User<'_>) -> bool {
    listed.iter().any(|who| match who {
        Who::Everyone => true,
        Who::User(user) => *user == uid,
        Who::Group(group) => groups.contains(group),
    })
}

impl Section {
    /// Whoever may own a name may also find it.
    fn lets_find(&self, user: User<'_>) -> bool {
        includes(&self.owners, user) || includes(&self.finders, user)
    }
}

impl Rules {
    fn about(&self, name: &str) -> impl Iterator<Item = &Section> {
        self.sections.iter().filter(move |section| section.names.matches(name))
    }

    pub(super) fn admits(&self, user: User<'_>) -> bool {
        self.sections.iter().any(|section| section.lets_find(user))
    }

    pub(super) fn admits_anyone(&self) -> bool {
        self.sections.iter().any(|it| !it.owners.is_empty() || !it.finders.is_empty())
    }

    pub(super) fn may_own(&self, user: User<'_>, name: &str) -> bool {
        self.about(name).any(|section| includes(&section.owners, user))
    }

    pub(super) fn may_find(&self, user: User<'_>, name: &str) -> bool {
        self.about(name).any(|section| section.lets_find(user))
    }

    /// Whether the name is meant for some user, or for a program that is started on demand.
    pub(super) fn is_spoken_for(&self, name: &str) -> bool {
        self.programs.contains_key(name) || self.about(name).any(|it| !it.owners.is_empty())
    }
}

impl fmt::Display for Who {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Everyone => f.write_str("everyone"),
            Self::User(uid) => write!(f, "user:{uid}"),
            Self::Group(gid) => write!(f, "group:{gid}"),
        }
    }
}

/// A policy file with the same meaning, and with numbers for users and groups.
impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "format = {}", super::file::FORMAT)?;
        for Section { names, owners, finders } in &self.sections {
            writeln!(f, "\n[{names}]")?;
            for (key, listed) in [("own", owners), ("find", finders)] {
                if !listed.is_empty() {
                    let words: Vec<String> = listed.iter().map(Who::to_string).collect();
                    writeln!(f, "{key} = {}", words.join(", "))?;
                }
            }
            let Some(program) = self.programs.get(names.as_str()) else { continue };
            let command = shlex::try_join(program.words.iter().map(String::as_str));
            writeln!(f, "start = {}", command.map_err(|_| fmt::Error)?)?;
            if let Some(account) = &program.account {
                writeln!(f, "start-as = {}:{}", account.uid, account.gid)?;
            }
            writeln!(f, "start-timeout = {}ms", program.timeout.as_millis())?;
        }
        Ok(())
    }
}

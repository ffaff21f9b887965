//! Landlock: which files an app may open, and which processes it may inspect or signal.
//!
//! A process can inspect only those under the same rules, so each zygote's family is closed to
//! every other. Landlock has no say in modes, times and attributes, in `stat`, or before Linux 7.1
//! in connecting to a socket by its path: the view and the filter see to those.

use std::io;

use ::landlock::{
    ABI, Access as _, AccessFs, AccessNet, PathBeneath, Ruleset, RulesetAttr, RulesetCreated,
    RulesetCreatedAttr, RulesetStatus, Scope,
};
use nix::errno::Errno;
use nix::fcntl::{OFlag, open};
use nix::sys::stat::Mode;

use super::paths::{Access, Place};
use super::{Abilities, sys};

const VERSION_WITH_TRUNCATE: i32 = 3;
const VERSION_WITH_TCP: i32 = 4;
const VERSION_WITH_SCOPES: i32 = 6;
const VERSION_WITH_SOCKET_PATHS: i32 = 9;
/// Rights that later versions add are left alone until they have been tested.
const NEWEST_VERSION_USED: i32 = 9;

#[derive(Debug)]
pub(super) struct Landlock {
    pub(super) version: i32,
}

/// The rules for one zygote.
pub(super) struct Rules(RulesetCreated);

impl Landlock {
    pub(super) fn probe(use_scopes: bool) -> Result<Self, String> {
        let newest = if use_scopes { NEWEST_VERSION_USED } else { VERSION_WITH_SCOPES - 1 };
        match sys::landlock_version() {
            Ok(version) => Ok(Self { version: version.min(newest) }),
            Err(Errno::EOPNOTSUPP) => Err("it is not in the kernel's lsm= list".to_owned()),
            Err(errno) => {
                Err(format!("it needs Linux 5.13, and the kernel says: {}", errno.desc()))
            }
        }
    }

    pub(super) fn has_truncate(&self) -> bool {
        self.version >= VERSION_WITH_TRUNCATE
    }

    pub(super) fn has_tcp(&self) -> bool {
        self.version >= VERSION_WITH_TCP
    }

    pub(super) fn has_socket_paths(&self) -> bool {
        self.version >= VERSION_WITH_SOCKET_PATHS
    }

    pub(super) fn has_scopes(&self) -> bool {
        self.version >= VERSION_WITH_SCOPES
    }

    pub(super) fn rules<'a>(
        &self,
        places: impl Iterator<Item = &'a Place>,
        abilities: Abilities,
    ) -> io::Result<Rules> {
        let abi = ABI::from(self.version);
        let mut ruleset = self.empty_ruleset(abilities).map_err(io::Error::other)?;
        for place in places {
            let access = match place.access {
                Access::List => AccessFs::ReadDir.into(),
                // A device that is only read may still need to be set up, as a serial line does.
                Access::Read => {
                    AccessFs::from_read(abi) | (AccessFs::from_all(abi) & AccessFs::IoctlDev)
                }
                // A socket that one of the zygote's own family has made needs no rule.
                Access::Write => {
                    AccessFs::from_all(abi)
                        & !(AccessFs::MakeChar | AccessFs::MakeBlock | AccessFs::ResolveUnix)
                }
                Access::Link(_) => continue,
            };
            // What has gone since the boot needs no rule.
            if let Ok(file) = open(&place.path, OFlag::O_PATH | OFlag::O_CLOEXEC, Mode::empty()) {
                ruleset =
                    ruleset.add_rule(PathBeneath::new(file, access)).map_err(io::Error::other)?;
            }
        }
        Ok(Rules(ruleset))
    }

    fn empty_ruleset(
        &self,
        abilities: Abilities,
    ) -> Result<RulesetCreated, ::landlock::RulesetError> {
        let abi = ABI::from(self.version);
        let mut handled = AccessFs::from_all(abi);
        if !abilities.unix_sockets {
            handled.remove(AccessFs::ResolveUnix);
        }
        let mut ruleset = Ruleset::default().handle_access(handled)?;
        if self.has_tcp() && !abilities.network {
            ruleset = ruleset.handle_access(AccessNet::from_all(abi))?;
        }
        if self.has_scopes() {
            ruleset = ruleset.scope(Scope::from_all(abi))?;
        }
        ruleset.create()
    }
}

impl Rules {
    pub(super) fn enforce(self) -> io::Result<()> {
        let status = self.0.restrict_self().map_err(io::Error::other)?;
        if status.ruleset == RulesetStatus::NotEnforced {
            return Err(io::Error::other("the kernel does not enforce them"));
        }
        Ok(())
    }
}

//! How much a package may store. Nothing here does I/O.
//!
//! A package is never stopped for what it has, only for growing. One that is over the bound at boot,
//! or has been stopped, has some room on top of what it holds, so it can still open its data.

use std::fmt;

use crate::settings::DiskSettings;

const MIB: u64 = 1 << 20;
/// Measuring takes time for each file, however many the disk could hold.
const MOST_FILES: u64 = 1_000_000;
/// The reserve has one file for this many bytes, as an ext4 file system does.
const BYTES_PER_FILE: u64 = 16 << 10;
/// What a package that was stopped may add: enough for a database's journal.
const SLACK: Amounts = Amounts { bytes: MIB, files: 16 };

/// Of the two things that a disk can run out of. Folders and links count as files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Amounts {
    pub(crate) bytes: u64,
    pub(crate) files: u64,
}

impl Amounts {
    fn with(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self { bytes: combine(self.bytes, other.bytes), files: combine(self.files, other.files) }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        self.with(other, u64::saturating_add)
    }

    pub(crate) fn less(self, other: Self) -> Self {
        self.with(other, u64::saturating_sub)
    }

    pub(super) fn min(self, other: Self) -> Self {
        self.with(other, u64::min)
    }

    pub(super) fn max(self, other: Self) -> Self {
        self.with(other, u64::max)
    }

    /// In either of the two.
    pub(crate) fn exceeds(self, other: Self) -> bool {
        self.bytes > other.bytes || self.files > other.files
    }

    fn divided_by(self, divisor: u64) -> Self {
        Self { bytes: self.bytes / divisor, files: self.files / divisor }
    }
}

impl fmt::Display for Amounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} KiB in {} files", self.bytes >> 10, self.files)
    }
}

/// The settings, as they come out on one disk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    bound: Amounts,
    pub(super) reserve: Amounts,
    /// How much one package may take of the reserve, or add to an excess that it has at boot.
    pub(super) margin: Amounts,
}

impl Rules {
    pub(super) fn new(settings: &DiskSettings, disk: Amounts) -> Self {
        let or = |setting: usize, default| if setting == 0 { default } else { setting as u64 };
        let bound = Amounts {
            bytes: or(settings.app_bytes, disk.bytes / 2),
            files: or(settings.app_files, MOST_FILES.min(disk.files / 2)),
        };
        let bytes = settings.reserve as u64;
        let reserve = Amounts { bytes, files: bytes / BYTES_PER_FILE }.min(disk.divided_by(10));
        Self { bound, reserve, margin: reserve.min(bound).divided_by(16).max(SLACK) }
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} for each package, with a reserve of {}", self.bound, self.reserve)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Allowance {
    pub(super) used: Amounts,
    pub(super) limit: Amounts,
    /// What holds as well while less than the reserve is free.
    limit_when_short: Amounts,
}

impl Allowance {
    /// For a package that has this much before it first runs.
    pub(super) fn new(rules: &Rules, used: Amounts) -> Self {
        let with_room = used.plus(rules.margin);
        Self { used, limit: with_room.max(rules.bound), limit_when_short: with_room }
    }

    /// Takes a new measure. An error says why the package is to be stopped.
    pub(super) fn judge(
        &mut self,
        rules: &Rules,
        used: Amounts,
        free: Amounts,
    ) -> Result<(), String> {
        self.used = used;
        if used.exceeds(self.limit) {
            let key =
                if used.bytes > self.limit.bytes { "disk.app-bytes" } else { "disk.app-files" };
            return Err(format!("it stores {used}, and its limit is {} ({key})", self.limit));
        }
        let (with_room, limit) = (used.plus(rules.margin), &mut self.limit_when_short);
        if free.bytes >= rules.reserve.bytes {
            limit.bytes = with_room.bytes;
        }
        if free.files >= rules.reserve.files {
            limit.files = with_room.files;
        }
        if used.exceeds(*limit) {
            let reserve = rules.reserve;
            return Err(format!(
                "it has grown to {used} while the disk has room for only {free}, and the reserve \
                 is {reserve} (disk.reserve)"
            ));
        }
        Ok(())
    }

    /// The package has been stopped, and has this much.
    pub(super) fn pardon(&mut self, used: Amounts) {
        let with_room = used.plus(SLACK);
        (self.used, self.limit_when_short) = (used, with_room);
        if used.exceeds(self.limit) {
            self.limit = self.limit.max(with_room);
        }
    }

    /// How much it can add before it is sure to deserve a look.
    pub(super) fn headroom(&self, rules: &Rules, free: Amounts) -> Amounts {
        let when_short = self.limit_when_short.less(self.used);
        self.limit.less(self.used).min(free.less(rules.reserve).max(when_short))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    const DISK: Amounts = Amounts { bytes: 10_000 * MIB, files: 600_000 };

    fn rules() -> Rules {
        Rules::new(&Settings::default().disk, DISK)
    }

    fn mebibytes(count: u64) -> Amounts {
        Amounts { bytes: count * MIB, files: 10 }
    }

    fn free(mebibytes: u64) -> Amounts {
        Amounts { bytes: mebibytes * MIB, ..DISK }
    }

    #[test]
    fn a_package_gets_half_of_the_disk() {
        let mut allowance = Allowance::new(&rules(), Amounts::default());
        assert_eq!(allowance.judge(&rules(), mebibytes(5_000), free(5_000)), Ok(()));
        let why = allowance.judge(&rules(), mebibytes(5_001), free(4_999)).unwrap_err();
        assert!(why.contains("5121024 KiB") && why.contains("5120000 KiB"), "{why}");
        let why = allowance.judge(&rules(), Amounts { bytes: 0, files: 300_001 }, DISK);
        assert!(why.unwrap_err().ends_with("(disk.app-files)"));
    }

    #[test]
    fn what_a_package_has_at_boot_or_when_it_is_stopped_is_no_offence() {
        let mut allowance = Allowance::new(&rules(), mebibytes(9_900));
        assert_eq!(allowance.judge(&rules(), mebibytes(9_916), free(84)), Ok(()));
        assert!(allowance.judge(&rules(), mebibytes(9_917), free(83)).is_err());
        allowance.pardon(mebibytes(9_920));
        assert_eq!(allowance.judge(&rules(), mebibytes(9_921), free(79)), Ok(()));
        assert!(allowance.judge(&rules(), mebibytes(9_922), free(78)).is_err());
    }

    #[test]
    fn of_the_reserve_a_package_gets_a_sixteenth() {
        let mut allowance = Allowance::new(&rules(), Amounts::default());
        assert_eq!(allowance.judge(&rules(), mebibytes(1_000), free(256)), Ok(()));
        for (used, left) in [(1_008, 248), (1_016, 3)] {
            assert_eq!(allowance.judge(&rules(), mebibytes(used), free(left)), Ok(()));
        }
        let why = allowance.judge(&rules(), mebibytes(1_017), free(2)).unwrap_err();
        assert!(why.ends_with("(disk.reserve)"), "{why}");
        assert_eq!(allowance.judge(&rules(), mebibytes(2_000), free(300)), Ok(()));
    }
}

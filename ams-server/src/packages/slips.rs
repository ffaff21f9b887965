//! Tells a misspelt name from one that is only unknown here.

use std::collections::BTreeSet;

use super::manifest::Manifest;
use super::table::Packages;

const ANDROID_PREFIX: &str = "android.permission.";
/// Each one is compared with every permission that is defined.
const MAX_COMPARED: usize = 64;

/// Warns of requested permissions that nobody defines, but for a slip.
///
/// Being undefined is no fault: the package that defines one may be installed later.
pub(super) fn check_requested_permissions(packages: &Packages, manifest: &Manifest) -> Vec<String> {
    let own = manifest.permissions.iter().map(|permission| &permission.name);
    let defined: BTreeSet<&String> = packages.permissions.keys().chain(own).collect();
    let undefined = manifest.requested_permissions.iter().filter(|name| !defined.contains(name));
    let warning = |written: &String| {
        let meant = defined.iter().find(|right| {
            is_one_slip_from(written, right)
                || written.eq_ignore_ascii_case(right)
                || right.strip_prefix(ANDROID_PREFIX) == Some(written)
        })?;
        Some(format!("no package defines the permission {written}; did you mean {meant}?"))
    };
    undefined.take(MAX_COMPARED).filter_map(warning).collect()
}

/// One letter is missing, added or wrong, or two are swapped. Takes linear time.
pub(super) fn is_one_slip_from(written: &str, right: &str) -> bool {
    let (mut written, mut right) = (written.as_bytes(), right.as_bytes());
    while let ([first, rest @ ..], [other, other_rest @ ..]) = (written, right)
        && first == other
    {
        (written, right) = (rest, other_rest);
    }
    match (written, right) {
        ([], []) => false,
        ([first, second, rest @ ..], [other_second, other_first, other_rest @ ..])
            if (first, second, rest) == (other_first, other_second, other_rest) =>
        {
            true
        }
        _ => {
            let (written_rest, right_rest) = (written.get(1..), right.get(1..));
            written_rest == Some(right) || right_rest == Some(written) || written_rest == right_rest
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_an_edit_distance_of_one() {
        let mut words = vec![String::new()];
        for index in 0..1 + 3 + 9 + 27 {
            words.extend(['a', 'b', 'c'].map(|letter| format!("{}{letter}", words[index])));
        }
        for written in &words {
            for right in &words {
                let expected = strsim::osa_distance(written, right) == 1;
                assert_eq!(is_one_slip_from(written, right), expected, "{written} {right}");
            }
        }
    }
}

//! How the sender of a PendingIntent completes its creator's intent.

use super::Intent;
use crate::PendingIntentFlags;

impl Intent {
    /// Copies from `other` what is unset here, and what the `FILL_IN_` flags let it replace. The
    /// component is copied only with its flag. Flags add up, and extras that are here stay.
    ///
    /// Returns whether the data and type were copied.
    pub fn fill_in(&mut self, other: &Intent, flags: PendingIntentFlags) -> bool {
        let (own, offered) = (&mut self.key, &other.key);
        let texts = [
            (&mut own.action, &offered.action, PendingIntentFlags::FILL_IN_ACTION),
            (&mut own.identifier, &offered.identifier, PendingIntentFlags::FILL_IN_IDENTIFIER),
            (&mut own.package, &offered.package, PendingIntentFlags::FILL_IN_PACKAGE),
        ];
        for (own, offered, flag) in texts {
            if offered.is_some() && (own.is_none() || flags.contains(flag)) {
                own.clone_from(offered);
            }
        }
        if !offered.categories.is_empty()
            && (own.categories.is_empty() || flags.contains(PendingIntentFlags::FILL_IN_CATEGORIES))
        {
            own.categories.clone_from(&offered.categories);
        }
        if offered.component.is_some() && flags.contains(PendingIntentFlags::FILL_IN_COMPONENT) {
            own.component.clone_from(&offered.component);
        }
        let has_data = own.data.is_some() || own.mime_type.is_some();
        let takes_data = (offered.data.is_some() || offered.mime_type.is_some())
            && (!has_data || flags.contains(PendingIntentFlags::FILL_IN_DATA));
        if takes_data {
            own.data.clone_from(&offered.data);
            own.mime_type.clone_from(&offered.mime_type);
        }
        self.flags.insert(other.flags);
        let own_extras = std::mem::replace(&mut self.extras, other.extras.clone());
        self.extras.extend(own_extras);
        takes_data
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ComponentName, Uri};

    fn full(word: &str) -> Intent {
        let intent = Intent::new().action(word).identifier(word).package(word).category(word);
        intent.data(Uri::parse(word)).class(ComponentName::new(word, ".X")).extra("both", word)
    }

    #[test]
    fn what_is_unset_is_filled_but_never_the_component() {
        let (mut intent, mut expected) = (Intent::new(), full("sender"));
        assert!(intent.fill_in(&expected, PendingIntentFlags::empty()));
        expected.set_component(None);
        assert_eq!(intent, expected);
    }

    #[test]
    fn what_is_set_stays_unless_a_flag_gives_it_up() {
        let (mut intent, offered) = (full("creator"), full("sender").extra("new", 1));
        assert!(!intent.fill_in(&offered, PendingIntentFlags::empty()));
        assert_eq!(intent, full("creator").extra("new", 1));

        assert!(intent.fill_in(&offered, PendingIntentFlags::all()));
        assert_eq!(intent, offered.extra("both", "creator"));
    }
}

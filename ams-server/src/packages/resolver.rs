//! An index of intent filters, so that resolving an intent never looks at all of them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bindery_proto::{Intent, IntentFilter};

/// Finds the owners of the filters that an intent might pass. An owner may have many filters.
#[derive(Clone, Debug)]
pub(crate) struct IntentResolver<K> {
    by_action: Index<K>,
    by_scheme: Index<K>,
    /// By what comes before the slash. Every filter with a type is under [`ANY_TYPE`] too.
    by_type: Index<K>,
}

/// For each text, the owners that list it and how often each does.
type Index<K> = HashMap<String, BTreeMap<K, usize>>;

/// No type has a slash in its first half.
const ANY_TYPE: &str = "/";

impl<K> Default for IntentResolver<K> {
    fn default() -> Self {
        Self { by_action: Index::new(), by_scheme: Index::new(), by_type: Index::new() }
    }
}

impl<K: Ord + Clone> IntentResolver<K> {
    pub(crate) fn add(&mut self, owner: K, filter: &IntentFilter) {
        self.for_each_entry(filter, |index, text| {
            *index.entry(text.to_owned()).or_default().entry(owner.clone()).or_default() += 1;
        });
    }

    /// Undoes one `add` of the same filter.
    pub(crate) fn remove(&mut self, owner: &K, filter: &IntentFilter) {
        self.for_each_entry(filter, |index, text| {
            let Some(owners) = index.get_mut(text) else { return };
            if let Some(count @ 2..) = owners.get_mut(owner) {
                *count -= 1;
                return;
            }
            owners.remove(owner);
            if owners.is_empty() {
                index.remove(text);
            }
        });
    }

    pub(crate) fn has_action(&self, action: &str) -> bool {
        self.by_action.contains_key(action)
    }

    /// Every owner of a filter that the intent passes, and perhaps others. As on Android, an
    /// intent with no action, type or scheme finds nothing.
    pub(crate) fn candidates(&self, intent: &Intent, resolved_type: Option<&str>) -> BTreeSet<&K> {
        let mime_type = resolved_type.or(intent.get_type());
        // A filter with a type takes local data without listing its scheme.
        let must_be_listed =
            |scheme: &&str| mime_type.is_none() || !matches!(*scheme, "" | "content" | "file");
        // A filter that matches is in each of these, so the smallest will do.
        let choices = [
            intent.get_action().map(|action| [self.by_action.get(action), None]),
            intent.get_scheme().filter(must_be_listed).map(|name| [self.by_scheme.get(name), None]),
            mime_type.map(|mime_type| match base_type(mime_type) {
                "*" => [self.by_type.get(ANY_TYPE), None],
                base => [self.by_type.get(base), self.by_type.get("*")],
            }),
        ];
        let size = |lists: &[Option<&BTreeMap<K, usize>>; 2]| {
            lists.iter().flatten().map(|owners| owners.len()).sum::<usize>()
        };
        let smallest = choices.into_iter().flatten().min_by_key(size).unwrap_or_default();
        smallest.into_iter().flatten().flat_map(BTreeMap::keys).collect()
    }

    fn for_each_entry(&mut self, filter: &IntentFilter, mut f: impl FnMut(&mut Index<K>, &str)) {
        for action in filter.get_actions() {
            f(&mut self.by_action, action);
        }
        for scheme in filter.get_schemes() {
            f(&mut self.by_scheme, scheme);
        }
        for mime_type in filter.get_mime_types() {
            f(&mut self.by_type, base_type(mime_type));
            f(&mut self.by_type, ANY_TYPE);
        }
    }
}

/// Whether an intent has enough to be resolved by filters.
pub(super) fn is_resolvable(intent: &Intent, resolved_type: Option<&str>) -> bool {
    intent.get_action().or(intent.get_scheme()).or(resolved_type).or(intent.get_type()).is_some()
}

fn base_type(mime_type: &str) -> &str {
    mime_type.split('/').next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::test_runner::RngSeed;

    use super::*;

    const ACTIONS: &[&str] = &["a", "b"];
    const SCHEMES: &[&str] = &["content", "http", ""];
    const TYPES: &[&str] = &["x/y", "x/*", "z/y", "*/*", "*/y"];

    fn filters() -> impl Strategy<Value = IntentFilter> {
        let some = |texts| vec(select(texts), 0..3);
        (some(ACTIONS), some(SCHEMES), some(TYPES)).prop_map(|(actions, schemes, types)| {
            let filter = actions.into_iter().fold(IntentFilter::new(), IntentFilter::action);
            let filter = schemes.into_iter().fold(filter, IntentFilter::scheme);
            types.into_iter().try_fold(filter, IntentFilter::mime_type).unwrap()
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_index_finds_all_that_a_scan_finds_and_keeps_nothing_after_removal(
            filters in vec(filters(), 0..24),
            action in proptest::option::of(select(ACTIONS)),
            data in proptest::option::of(select(&["content://a", "http://a", "file:///a", "a"][..])),
            mime_type in proptest::option::of(select(TYPES)),
        ) {
            let intent = action.into_iter().fold(Intent::new(), Intent::action);
            let intent = data.into_iter().fold(intent, Intent::data);
            let mut resolver = IntentResolver::default();
            for (index, filter) in filters.iter().enumerate() {
                resolver.add(index / 2, filter);
            }
            for (index, filter) in filters.iter().enumerate() {
                if is_resolvable(&intent, mime_type) && filter.matches(&intent, mime_type).is_some() {
                    prop_assert!(resolver.candidates(&intent, mime_type).contains(&(index / 2)));
                }
                resolver.remove(&(index / 2), filter);
            }
            let left = resolver.by_action.len() + resolver.by_scheme.len() + resolver.by_type.len();
            prop_assert_eq!(left, 0);
        }
    }
}

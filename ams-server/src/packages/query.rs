//! Finds components: by name, by authority, by process and by intent.
//!
//! Look-ups leave out what is disabled. They do not check the caller's access.

use std::cmp::Reverse;

use bindery_proto::content::pm::{
    ActivityInfo, ComponentInfo, ProviderInfo, ReceiverInfo, ServiceInfo,
};
use bindery_proto::{ComponentName, Intent, IntentFilter, IntentFlags, MatchQuality, user};

use super::manifest::{Components, Declared, Manifest};
use super::package::Package;
use super::resolver::{IntentResolver, is_resolvable};
use super::shares::{Shares, steps_to_match};
use super::table::{Packages, Place};

/// One of the four kinds of component.
pub(super) trait Component: Sized + 'static {
    fn declared_in(manifest: &Manifest) -> &Components<Self>;
    fn common(&self) -> &ComponentInfo;
}

/// A component that an intent reaches.
#[derive(Debug)]
pub(crate) struct Match<'a, T> {
    pub(crate) info: &'a T,
    pub(crate) priority: i32,
    pub(crate) is_default: bool,
    /// None if the intent named the component.
    pub(crate) quality: Option<MatchQuality>,
    /// What `info` takes in a parcel.
    pub(super) bytes: usize,
}

impl<T> Match<'_, T> {
    fn rank(&self) -> impl Ord + use<T> {
        Reverse((self.priority, self.is_default, self.quality))
    }
}

/// An intent to resolve, and how.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub(super) intent: &'a Intent,
    pub(super) resolved_type: Option<&'a str>,
    pub(super) user: i32,
    pub(super) default_only: bool,
    pub(super) include_disabled: bool,
}

impl<'a> Query<'a> {
    pub(super) fn new(intent: &'a Intent, resolved_type: Option<&'a str>, user: i32) -> Self {
        Self { intent, resolved_type, user, default_only: false, include_disabled: false }
    }

    fn admits(self, package: &Package, component: &ComponentInfo) -> bool {
        let excludes_stopped = self.intent.has_flags(IntentFlags::EXCLUDE_STOPPED_PACKAGES)
            && !self.intent.has_flags(IntentFlags::INCLUDE_STOPPED_PACKAGES);
        // As on Android, an intent that names a component reaches it in a stopped package too.
        let is_implicit = self.intent.get_component().is_none();
        if is_implicit && excludes_stopped && package.is_stopped(self.user) {
            return false;
        }
        self.include_disabled || package.is_component_enabled(component, self.user)
    }

    fn best_filter<'p, T: Component>(
        self,
        package: &'p Package,
        declared: &'p Declared<T>,
        shares: &mut Shares<'p>,
    ) -> Option<Match<'p, T>> {
        let test = |filter: &IntentFilter| {
            let quality = Some(filter.matches(self.intent, self.resolved_type)?);
            let is_default = filter.has_category(Intent::CATEGORY_DEFAULT);
            let priority = filter.get_priority();
            let found = Match {
                info: &declared.info,
                priority,
                is_default,
                quality,
                bytes: declared.bytes,
            };
            (is_default || !self.default_only).then_some(found)
        };
        let is_affordable = |filter: &&IntentFilter| {
            shares.take(package.name(), steps_to_match(filter, self.intent))
        };
        let best = declared
            .filters
            .iter()
            .filter(is_affordable)
            .filter_map(test)
            .min_by_key(Match::rank)?;
        self.admits(package, declared.info.common()).then_some(best)
    }
}

impl Packages {
    pub(crate) fn activity(&self, name: &ComponentName, user: i32) -> Option<&ActivityInfo> {
        self.component(name, user)
    }

    pub(crate) fn service(&self, name: &ComponentName, user: i32) -> Option<&ServiceInfo> {
        self.component(name, user)
    }

    pub(crate) fn receiver(&self, name: &ComponentName, user: i32) -> Option<&ReceiverInfo> {
        self.component(name, user)
    }

    pub(crate) fn provider(&self, name: &ComponentName, user: i32) -> Option<&ProviderInfo> {
        self.component(name, user)
    }

    pub(crate) fn provider_by_authority(&self, name: &str, user: i32) -> Option<&ProviderInfo> {
        self.authorities.get(name)?.iter().find_map(|place| {
            let package = self.for_user(&place.package, user)?;
            let provider = &package.manifest.providers.all().get(place.index)?.info;
            package.is_component_enabled(&provider.component, user).then_some(provider)
        })
    }

    /// In the order in which to create them.
    pub(crate) fn providers_of_process(&self, process_name: &str, uid: i32) -> Vec<&ProviderInfo> {
        let mut providers = Vec::new();
        for package in self.with_uid(uid) {
            providers.extend(package.manifest.providers.infos().filter(|provider| {
                provider.component.process_name == process_name
                    && package.is_component_enabled(&provider.component, user::user_id(uid))
            }));
        }
        providers.sort_by_key(|provider| Reverse(provider.init_order));
        providers
    }

    /// The activities that could be started, best first: their filters need DEFAULT.
    pub(crate) fn query_activities(
        &self,
        intent: &Intent,
        resolved_type: Option<&str>,
        user: i32,
    ) -> Vec<Match<'_, ActivityInfo>> {
        let query = Query { default_only: true, ..Query::new(intent, resolved_type, user) };
        self.query(&self.activity_filters, query)
    }

    /// Also those that lack the default category, as a launcher's do. The best is last.
    pub(crate) fn activities_for(&self, intent: &Intent, user: i32) -> Vec<&ActivityInfo> {
        let found = self.query(&self.activity_filters, Query::new(intent, None, user));
        found.into_iter().rev().map(|found| found.info).collect()
    }

    /// In the order of delivery.
    pub(crate) fn query_receivers(
        &self,
        intent: &Intent,
        resolved_type: Option<&str>,
        user: i32,
    ) -> Vec<Match<'_, ReceiverInfo>> {
        self.query(&self.receiver_filters, Query::new(intent, resolved_type, user))
    }

    /// Those that match an action, best first.
    pub(crate) fn services_for_action(&self, action: &str, user: i32) -> Vec<&ServiceInfo> {
        let intent = Intent::new().action(action);
        let found = self.query(&self.service_filters, Query::new(&intent, None, user));
        found.into_iter().map(|found| found.info).collect()
    }

    pub(crate) fn resolve_service(
        &self,
        intent: &Intent,
        resolved_type: Option<&str>,
        user: i32,
    ) -> Option<&ServiceInfo> {
        let query = Query::new(intent, resolved_type, user);
        Some(self.query(&self.service_filters, query).first()?.info)
    }

    /// Best first. Ties go by the order of installation, then by that of the manifest.
    pub(super) fn query<T: Component>(
        &self,
        filters: &IntentResolver<Place>,
        query: Query<'_>,
    ) -> Vec<Match<'_, T>> {
        if let Some(name) = query.intent.get_component() {
            return self.query_explicit(name, query).into_iter().collect();
        }
        if !is_resolvable(query.intent, query.resolved_type) {
            return Vec::new();
        }
        let mut matches: Vec<_> = match query.intent.get_package() {
            Some(name) => self.query_package(name, query).unwrap_or_default(),
            None => {
                let places = filters.candidates(query.intent, query.resolved_type);
                let mut shares = Shares::of_matching();
                places
                    .into_iter()
                    .filter_map(|place| self.query_place(place, query, &mut shares))
                    .collect()
            }
        };
        matches.sort_by_key(Match::rank);
        matches
    }

    fn query_explicit<T: Component>(
        &self,
        name: &ComponentName,
        query: Query<'_>,
    ) -> Option<Match<'_, T>> {
        let package = self.for_user(name.package(), query.user)?;
        let Declared { info, bytes, .. } = T::declared_in(&package.manifest).find(name.class())?;
        let found = Match { info, priority: 0, is_default: false, quality: None, bytes: *bytes };
        query.admits(package, info.common()).then_some(found)
    }

    fn query_package<T: Component>(
        &self,
        name: &str,
        query: Query<'_>,
    ) -> Option<Vec<Match<'_, T>>> {
        let package = self.for_user(name, query.user)?;
        let declared = T::declared_in(&package.manifest).all().iter();
        let mut shares = Shares::of_matching();
        Some(
            declared
                .filter_map(|declared| query.best_filter(package, declared, &mut shares))
                .collect(),
        )
    }

    fn query_place<'p, T: Component>(
        &'p self,
        place: &Place,
        query: Query<'_>,
        shares: &mut Shares<'p>,
    ) -> Option<Match<'p, T>> {
        let package = self.for_user(&place.package, query.user)?;
        query.best_filter(
            package,
            T::declared_in(&package.manifest).all().get(place.index)?,
            shares,
        )
    }

    fn component<T: Component>(&self, name: &ComponentName, user: i32) -> Option<&T> {
        let package = self.for_user(name.package(), user)?;
        let info = T::declared_in(&package.manifest).get(name.class())?;
        package.is_component_enabled(info.common(), user).then_some(info)
    }
}

impl Component for ActivityInfo {
    fn declared_in(manifest: &Manifest) -> &Components<Self> {
        &manifest.activities
    }

    fn common(&self) -> &ComponentInfo {
        &self.component
    }
}

impl Component for ServiceInfo {
    fn declared_in(manifest: &Manifest) -> &Components<Self> {
        &manifest.services
    }

    fn common(&self) -> &ComponentInfo {
        &self.component
    }
}

impl Component for ReceiverInfo {
    fn declared_in(manifest: &Manifest) -> &Components<Self> {
        &manifest.receivers
    }

    fn common(&self) -> &ComponentInfo {
        &self.component
    }
}

impl Component for ProviderInfo {
    fn declared_in(manifest: &Manifest) -> &Components<Self> {
        &manifest.providers
    }

    fn common(&self) -> &ComponentInfo {
        &self.component
    }
}

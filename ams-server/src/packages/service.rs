//! IPackageManager: checks the caller, then reads a snapshot or makes a change.
//!
//! The owner's changes are made on the Binder thread of the call. An app's wait in `requests`.

use std::sync::Arc;

use bindery_binder::{Binder, Exception, InlineExecutor, Interface, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::i_package_manager::{EnabledState, InstallRequest, InstallResult};
use bindery_proto::content::pm::{
    ActivityInfo, ApplicationInfo, IPackageManagerAsync, PackageInfo, PackageManagerProxy,
    PermissionInfo, ProviderInfo, ReceiverInfo, ResolveInfo, ServiceInfo,
};
use bindery_proto::{Bundle, ComponentName, Intent, user};

use super::dump;
use super::manager::{Editor, PackageManager};
use super::query::{Component, Match, Query};
use super::requests::Requests;
use super::settings::{check_declared, unknown_package};
use super::shares::Shares;
use super::table::Packages;
use crate::calling::calling_identity;

const ACROSS_USERS: [&str; 2] =
    ["android.permission.INTERACT_ACROSS_USERS", "android.permission.INTERACT_ACROSS_USERS_FULL"];

struct PackageService {
    manager: PackageManager,
    requests: Requests,
}

impl PackageManager {
    /// A new IPackageManager object.
    pub(crate) fn binder(&self) -> Binder {
        let service = PackageService { manager: self.clone(), requests: Requests::default() };
        PackageManagerProxy::new_async(service, InlineExecutor).as_binder().clone()
    }
}

fn calling_uid() -> i32 {
    user::of_caller(&calling_identity())
}

fn denied(what: &str) -> Exception {
    Exception::security(format!("Permission Denial: uid {} may not {what}", calling_uid()))
}

fn require_owner(what: &str) -> Result<(), Exception> {
    if user::is_privileged(calling_uid()) { Ok(()) } else { Err(denied(what)) }
}

impl PackageService {
    fn view(&self) -> Result<Arc<Packages>, Exception> {
        if user::is_isolated(calling_uid()) {
            return Err(denied("use the package manager from an isolated process"));
        }
        Ok(self.manager.snapshot())
    }

    /// The user that the caller means, if it may act for that one.
    fn user(&self, user: i32) -> Result<i32, Exception> {
        let user = match user {
            ActivityManagerProxy::USER_CURRENT => self.manager.current_user(),
            ActivityManagerProxy::USER_ALL => {
                return Err(Exception::illegal_argument("this is for one user, not for all"));
            }
            given => given,
        };
        let (packages, uid) = (self.view()?, calling_uid());
        let may_cross = || ACROSS_USERS.iter().any(|name| packages.check_permission(name, uid));
        if user != user::user_id(uid) && !may_cross() {
            return Err(denied(&format!("act for user {user} without {}", ACROSS_USERS[0])));
        }
        if !packages.has_user(user) {
            return Err(Exception::illegal_argument(format!("there is no user {user}")));
        }
        Ok(user)
    }

    /// Makes a change for one user, or for each user who has the package.
    fn for_users(
        &self,
        package: &str,
        user: i32,
        change: impl Fn(i32) -> Result<()>,
    ) -> Result<()> {
        if user != ActivityManagerProxy::USER_ALL {
            return change(self.user(user)?);
        }
        require_owner("act for all users")?;
        let users = {
            let packages = self.view()?;
            let found = packages.get(package).ok_or_else(|| unknown_package(package))?;
            packages.users_with(&found.record)
        };
        users.into_iter().try_for_each(change)
    }

    /// Makes a change that a package may also make to itself.
    async fn change_own(
        &self,
        package: &str,
        user: i32,
        change: impl Fn(&Editor<'_>, i32) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let uid = calling_uid();
        if user::is_privileged(uid) || user == ActivityManagerProxy::USER_ALL {
            return self.for_users(package, user, |user| change(&self.manager.edit(), user));
        }
        let user = self.user(user)?;
        if self.view()?.uid(package, user) != Some(uid) {
            return Err(denied(&format!("change the package {package}")).into());
        }
        let (manager, package) = (self.manager.clone(), package.to_owned());
        let in_turn = move || {
            let editor = manager.edit();
            // It may have been uninstalled meanwhile, and its name be another app's.
            if editor.packages().uid(&package, user) != Some(uid) {
                return Err(unknown_package(&package).into());
            }
            change(&editor, user)
        };
        self.requests.make(user::app_id(uid), in_turn).await
    }

    fn query<'a>(
        &self,
        intent: &'a Intent,
        resolved_type: Option<&'a str>,
        flags: i32,
        user: i32,
    ) -> Result<Query<'a>, Exception> {
        Ok(Query {
            default_only: flags & PackageManagerProxy::MATCH_DEFAULT_ONLY != 0,
            include_disabled: flags & PackageManagerProxy::MATCH_DISABLED_COMPONENTS != 0,
            ..Query::new(intent, resolved_type, self.user(user)?)
        })
    }
}

fn resolve_infos<T: Component>(
    intent: &Intent,
    mut matches: Vec<Match<'_, T>>,
) -> Vec<ResolveInfo> {
    if intent.get_package().is_none() && intent.get_component().is_none() {
        let mut shares = Shares::of_an_answer();
        matches.retain(|found| shares.take(found.info.common().name.package(), found.bytes));
    }
    let convert = |found: Match<'_, T>| ResolveInfo {
        component: found.info.common().clone(),
        priority: found.priority,
        is_default: found.is_default,
        match_quality: found.quality.map_or(0, |quality| quality as i32),
        ..ResolveInfo::default()
    };
    matches.into_iter().map(convert).collect()
}

fn state_of(setting: Option<bool>) -> EnabledState {
    match setting {
        None => EnabledState::DEFAULT,
        Some(true) => EnabledState::ENABLED,
        Some(false) => EnabledState::DISABLED,
    }
}

fn setting_of(state: EnabledState) -> Result<Option<bool>, Exception> {
    let setting = [None, Some(true), Some(false)].into_iter().find(|each| state_of(*each) == state);
    setting.ok_or_else(|| Exception::illegal_argument(format!("unknown enabled state {state:?}")))
}

impl IPackageManagerAsync for PackageService {
    async fn get_package_info(&self, package: String, user: i32) -> Result<Option<PackageInfo>> {
        Ok(self.view()?.package_info(&package, self.user(user)?))
    }

    async fn get_application_info(
        &self,
        package: String,
        user: i32,
    ) -> Result<Option<ApplicationInfo>> {
        Ok(self.view()?.application_info(&package, self.user(user)?))
    }

    async fn get_installed_applications(&self, user: i32) -> Result<Vec<ApplicationInfo>> {
        let packages = self.view()?;
        let users = match user {
            ActivityManagerProxy::USER_ALL => {
                require_owner("act for all users")?;
                packages.users()
            }
            one => vec![self.user(one)?],
        };
        let mut shares = Shares::of_an_answer();
        let listed = packages.sorted().into_iter().filter_map(|package| {
            let name = package.name();
            let mut info = users.iter().find_map(|user| packages.application_info(name, *user))?;
            if !shares.take(name, package.manifest.application_bytes) {
                info.meta_data = Bundle::new();
            }
            Some(info)
        });
        Ok(listed.collect())
    }

    async fn get_packages_for_uid(&self, uid: i32) -> Result<Vec<String>> {
        Ok(self.view()?.packages_for_uid(uid))
    }

    async fn get_activity_info(
        &self,
        name: ComponentName,
        user: i32,
    ) -> Result<Option<ActivityInfo>> {
        Ok(self.view()?.activity(&name, self.user(user)?).cloned())
    }

    async fn get_service_info(
        &self,
        name: ComponentName,
        user: i32,
    ) -> Result<Option<ServiceInfo>> {
        Ok(self.view()?.service(&name, self.user(user)?).cloned())
    }

    async fn get_receiver_info(
        &self,
        name: ComponentName,
        user: i32,
    ) -> Result<Option<ReceiverInfo>> {
        Ok(self.view()?.receiver(&name, self.user(user)?).cloned())
    }

    async fn get_provider_info(
        &self,
        name: ComponentName,
        user: i32,
    ) -> Result<Option<ProviderInfo>> {
        Ok(self.view()?.provider(&name, self.user(user)?).cloned())
    }

    async fn resolve_content_provider(
        &self,
        authority: String,
        user: i32,
    ) -> Result<Option<ProviderInfo>> {
        Ok(self.view()?.provider_by_authority(&authority, self.user(user)?).cloned())
    }

    async fn query_intent_activities(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        flags: i32,
        user: i32,
    ) -> Result<Vec<ResolveInfo>> {
        let (packages, query) =
            (self.view()?, self.query(&intent, resolved_type.as_deref(), flags, user)?);
        Ok(resolve_infos::<ActivityInfo>(
            &intent,
            packages.query(&packages.activity_filters, query),
        ))
    }

    async fn query_intent_services(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        flags: i32,
        user: i32,
    ) -> Result<Vec<ResolveInfo>> {
        let (packages, query) =
            (self.view()?, self.query(&intent, resolved_type.as_deref(), flags, user)?);
        Ok(resolve_infos::<ServiceInfo>(&intent, packages.query(&packages.service_filters, query)))
    }

    async fn query_intent_receivers(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        flags: i32,
        user: i32,
    ) -> Result<Vec<ResolveInfo>> {
        let (packages, query) =
            (self.view()?, self.query(&intent, resolved_type.as_deref(), flags, user)?);
        Ok(resolve_infos::<ReceiverInfo>(
            &intent,
            packages.query(&packages.receiver_filters, query),
        ))
    }

    async fn get_permission_info(&self, permission: String) -> Result<Option<PermissionInfo>> {
        Ok(self.view()?.definition(&permission).map(|(_, info)| info.clone()))
    }

    async fn check_permission(
        &self,
        permission: String,
        package: String,
        user: i32,
    ) -> Result<bool> {
        let packages = self.view()?;
        let uid = packages.uid(&package, self.user(user)?);
        Ok(uid.is_some_and(|uid| packages.check_permission(&permission, uid)))
    }

    async fn grant_runtime_permission(
        &self,
        package: String,
        permission: String,
        user: i32,
    ) -> Result<()> {
        require_owner("grant permissions")?;
        self.for_users(&package, user, |user| {
            self.manager.edit().grant(&package, &permission, user)
        })
    }

    async fn revoke_runtime_permission(
        &self,
        package: String,
        permission: String,
        user: i32,
    ) -> Result<()> {
        require_owner("revoke permissions")?;
        self.for_users(&package, user, |user| {
            self.manager.edit().revoke(&package, &permission, user)
        })
    }

    async fn get_application_enabled_setting(
        &self,
        name: String,
        user: i32,
    ) -> Result<EnabledState> {
        let (packages, user) = (self.view()?, self.user(user)?);
        let package = packages.get(&name).ok_or_else(|| unknown_package(&name))?;
        Ok(state_of(package.record.user(user).enabled))
    }

    async fn set_application_enabled_setting(
        &self,
        package: String,
        state: EnabledState,
        user: i32,
    ) -> Result<()> {
        let (name, enabled) = (package.clone(), setting_of(state)?);
        self.change_own(&package, user, move |editor, user| {
            editor.set_enabled(&name, enabled, user)
        })
        .await
    }

    async fn get_component_enabled_setting(
        &self,
        name: ComponentName,
        user: i32,
    ) -> Result<EnabledState> {
        let (packages, user) = (self.view()?, self.user(user)?);
        let package =
            packages.get(name.package()).ok_or_else(|| unknown_package(name.package()))?;
        check_declared(package, &name)?;
        Ok(state_of(package.record.user(user).components.get(name.class()).copied()))
    }

    async fn set_component_enabled_setting(
        &self,
        name: ComponentName,
        state: EnabledState,
        user: i32,
    ) -> Result<()> {
        // Before it waits, so that no name of the caller's making is kept.
        if let Some(package) = self.view()?.get(name.package()) {
            check_declared(package, &name)?;
        }
        let (component, enabled) = (name.clone(), setting_of(state)?);
        let change = move |editor: &Editor<'_>, user| {
            editor.set_component_enabled(&component, enabled, user)
        };
        self.change_own(name.package(), user, change).await
    }

    async fn install_package(&self, request: InstallRequest) -> Result<InstallResult> {
        require_owner("install packages")?;
        let user = match request.user {
            ActivityManagerProxy::USER_CURRENT => self.manager.current_user(),
            given => given,
        };
        Ok(self.manager.edit().install(&InstallRequest { user, ..request })?)
    }

    async fn delete_package(&self, package: String, keep_data: bool) -> Result<()> {
        require_owner("uninstall packages")?;
        Ok(self.manager.edit().uninstall(&package, keep_data)?)
    }

    async fn clear_application_user_data(&self, package: String, user: i32) -> Result<()> {
        require_owner("clear a package's data")?;
        self.for_users(&package, user, |user| self.manager.edit().clear_data(&package, user))
    }

    async fn dump(&self, package: Option<String>) -> Result<String> {
        require_owner("dump the packages")?;
        let packages = self.view()?;
        let chosen = match package.as_deref() {
            Some(name) => vec![packages.get(name).ok_or_else(|| unknown_package(name))?],
            None => packages.sorted(),
        };
        Ok(dump::describe(&packages, &chosen).to_string())
    }

    async fn delete_package_as_user(
        &self,
        package: String,
        keep_data: bool,
        user: i32,
    ) -> Result<()> {
        if user == ActivityManagerProxy::USER_ALL {
            return self.delete_package(package, keep_data).await;
        }
        require_owner("uninstall packages")?;
        Ok(self.manager.edit().uninstall_for(&package, keep_data, self.user(user)?)?)
    }

    async fn install_existing_package(&self, package: String, user: i32) -> Result<()> {
        require_owner("install packages")?;
        let editor = self.manager.edit();
        let users = match user {
            ActivityManagerProxy::USER_ALL => editor.packages().users(),
            one => vec![self.user(one)?],
        };
        users.into_iter().try_for_each(|user| editor.install_existing(&package, user))
    }
}

//! A package as one process sees it, and the caches that keep it unique.
//!
//! An Application and its `LoadedApk` refer to each other on purpose: both last as long as the
//! process.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, OnceLock, Weak};

use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::host::ComponentKind;
use bindery_proto::{ComponentName, user};

use crate::component::application::{
    AttachedApplication, DEFAULT_APPLICATION_CLASS, DefaultApplication,
};
use crate::component::id::ComponentId;
use crate::context::Tally;
use crate::res::LazyTable;
use crate::{
    ActivityThread, AnyApplication, Context, ContextImpl, ContextWrapper, Result, UserHandle,
};

/// The framework's own package.
pub(crate) const FRAMEWORK_PACKAGE: &str = "android";

/// A package that this process runs, or has a context for.
pub struct LoadedApk {
    info: ApplicationInfo,
    include_code: bool,
    /// Who its Application is, or will be.
    application_id: Arc<ComponentId>,
    application: OnceLock<RunningApplication>,
    resource_table: LazyTable,
}

struct RunningApplication {
    context: Arc<dyn Context>,
    instance: Box<dyn AttachedApplication>,
}

/// When a new Application gets its `on_create`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnCreate {
    Now,
    /// The process's first Application waits for the providers.
    Later,
}

impl LoadedApk {
    pub(crate) fn new(info: &ApplicationInfo, include_code: bool) -> Arc<Self> {
        let class = info.class_name.as_deref().unwrap_or(DEFAULT_APPLICATION_CLASS);
        let name = ComponentName::new(&info.package_name, class);
        Arc::new(Self {
            info: info.clone(),
            include_code,
            application_id: ComponentId::new(ComponentKind::Application, name),
            application: OnceLock::new(),
            resource_table: LazyTable::new(),
        })
    }

    pub(crate) fn framework() -> Arc<Self> {
        let info = ApplicationInfo {
            package_name: FRAMEWORK_PACKAGE.into(),
            process_name: "system".into(),
            uid: user::SYSTEM_UID,
            ..ApplicationInfo::default()
        };
        Self::new(&info, true)
    }

    /// The package's `<application>`.
    pub fn application_info(&self) -> &ApplicationInfo {
        &self.info
    }

    /// False if it was loaded for its resources alone.
    pub fn includes_code(&self) -> bool {
        self.include_code
    }

    /// The context of its Application, once that is attached.
    pub fn application(&self) -> Option<Arc<dyn Context>> {
        self.application.get().map(|application| application.context.clone())
    }

    pub(crate) fn resource_table(&self) -> &LazyTable {
        &self.resource_table
    }

    pub(crate) fn application_id(&self) -> &Arc<ComponentId> {
        &self.application_id
    }

    pub(crate) fn application_instance(&self) -> Option<&dyn AttachedApplication> {
        self.application.get().map(|application| &*application.instance)
    }

    /// The package's Application, which the first call makes. Main thread only.
    pub(crate) fn make_application(
        self: &Arc<Self>,
        thread: &Arc<ActivityThread>,
        on_create: OnCreate,
    ) -> Result<Arc<dyn Context>> {
        if let Some(application) = self.application() {
            return Ok(application);
        }
        let name = &self.application_id.name;
        let base = ContextImpl::create_app_context(thread, self, self.application_id.clone());
        let outer = Arc::new(ContextWrapper::for_component(thread, Tally::Applications));
        let instance =
            thread.guard(name, format_args!("Unable to instantiate application {name}"), || {
                thread.instrumentation().new_application(thread.code(), &base, &outer)
            });
        let instance = match instance {
            Some(instance) => instance,
            // The failure was handled, and the package's components still need an Application.
            None => AnyApplication::new(DefaultApplication).attach(&base, &outer)?,
        };
        let context: Arc<dyn Context> = outer;
        base.set_outer_context(&context);
        self.application.get_or_init(|| RunningApplication { context: context.clone(), instance });
        thread.add_application(self.clone());

        if on_create == OnCreate::Now {
            self.call_application_on_create(thread);
        }
        Ok(context)
    }

    pub(crate) fn call_application_on_create(&self, thread: &ActivityThread) {
        let Some(instance) = self.application_instance() else { return };
        let name = &self.application_id.name;
        thread.guard(name, format_args!("Unable to create application {name}"), || {
            instance.on_create()
        });
    }
}

impl fmt::Debug for LoadedApk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LoadedApk")
            .field("package", &self.info.package_name)
            .field("include_code", &self.include_code)
            .finish_non_exhaustive()
    }
}

/// The `LoadedApk`s of the process's own user, for as long as something else keeps them.
#[derive(Default)]
pub(crate) struct PackageCache {
    with_code: HashMap<String, Weak<LoadedApk>>,
    resources_only: HashMap<String, Weak<LoadedApk>>,
}

impl PackageCache {
    pub(crate) fn get_or_load(
        &mut self,
        info: &ApplicationInfo,
        include_code: bool,
        own_user: UserHandle,
    ) -> Arc<LoadedApk> {
        if user::user_id(info.uid) != own_user.id() {
            return LoadedApk::new(info, include_code);
        }
        let cache = if include_code { &mut self.with_code } else { &mut self.resources_only };
        let cached = cache.get(&info.package_name).and_then(Weak::upgrade);
        // Every update of a package has a new folder.
        if let Some(apk) = cached.filter(|apk| apk.info.code_dir == info.code_dir) {
            return apk;
        }
        let apk = LoadedApk::new(info, include_code);
        cache.retain(|_, other| other.strong_count() > 0);
        cache.insert(info.package_name.clone(), Arc::downgrade(&apk));
        apk
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OWN_USER: UserHandle = UserHandle::SYSTEM;

    fn info(user: i32, code_dir: &str) -> ApplicationInfo {
        ApplicationInfo {
            package_name: "org.example".into(),
            uid: user::uid(user, user::FIRST_APPLICATION_UID),
            code_dir: code_dir.into(),
            ..ApplicationInfo::default()
        }
    }

    #[test]
    fn code_and_resources_are_cached_apart() {
        let mut cache = PackageCache::default();
        let code = cache.get_or_load(&info(0, "/1"), true, OWN_USER);
        let resources = cache.get_or_load(&info(0, "/1"), false, OWN_USER);

        assert!(code.includes_code() && !resources.includes_code());
        assert!(Arc::ptr_eq(&code, &cache.get_or_load(&info(0, "/1"), true, OWN_USER)));
        assert!(Arc::ptr_eq(&resources, &cache.get_or_load(&info(0, "/1"), false, OWN_USER)));
    }

    #[test]
    fn the_cache_keeps_nothing_alive() {
        let mut cache = PackageCache::default();
        let weak = Arc::downgrade(&cache.get_or_load(&info(0, "/1"), true, OWN_USER));
        assert!(weak.upgrade().is_none());
    }

    #[test]
    fn another_users_package_is_neither_cached_nor_found() {
        let mut cache = PackageCache::default();
        let own = cache.get_or_load(&info(0, "/1"), false, OWN_USER);
        let other = cache.get_or_load(&info(10, "/1"), false, OWN_USER);

        assert!(!Arc::ptr_eq(&own, &other));
        assert!(!Arc::ptr_eq(&other, &cache.get_or_load(&info(10, "/1"), false, OWN_USER)));
        assert!(Arc::ptr_eq(&own, &cache.get_or_load(&info(0, "/1"), false, OWN_USER)));
    }

    #[test]
    fn an_updated_package_is_loaded_anew() {
        let mut cache = PackageCache::default();
        let old = cache.get_or_load(&info(0, "/1"), false, OWN_USER);
        let new = cache.get_or_load(&info(0, "/2"), false, OWN_USER);

        assert_eq!(old.application_info().code_dir, "/1");
        assert_eq!(new.application_info().code_dir, "/2");
    }
}

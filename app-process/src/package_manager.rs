//! An app's side of the system service "package".

use bindery_proto::content::pm::i_package_manager::EnabledState;
use bindery_proto::content::pm::{
    ActivityInfo, ApplicationInfo, ComponentInfo, PackageInfo, PackageManagerProxy, ProviderInfo,
    ReceiverInfo, ResolveInfo, ServiceInfo,
};
use bindery_proto::{ComponentName, Intent};

use crate::{Context, ContextFlags, Result, UserHandle};

/// Looks up what is installed for the user of the context that this came from. Whatever is unknown
/// or disabled gives `None`, or is left out. It keeps no context.
#[derive(Clone, Debug)]
pub struct PackageManager {
    service: PackageManagerProxy,
    user: i32,
}

impl PackageManager {
    pub(crate) fn new(service: PackageManagerProxy, user: UserHandle) -> Self {
        Self { service, user: user.id() }
    }

    /// A package with its components.
    pub fn package_info(&self, package: &str) -> Result<Option<PackageInfo>> {
        Ok(self.service.get_package_info(package, self.user)?)
    }

    /// A package's `<application>`.
    pub fn application_info(&self, package: &str) -> Result<Option<ApplicationInfo>> {
        Ok(self.service.get_application_info(package, self.user)?)
    }

    /// Every package, by name, the framework's "android" included.
    pub fn installed_applications(&self) -> Result<Vec<ApplicationInfo>> {
        Ok(self.service.get_installed_applications(self.user)?)
    }

    /// An `<activity>` or an alias.
    pub fn activity_info(&self, name: &ComponentName) -> Result<Option<ActivityInfo>> {
        Ok(self.service.get_activity_info(name, self.user)?)
    }

    /// A `<service>`.
    pub fn service_info(&self, name: &ComponentName) -> Result<Option<ServiceInfo>> {
        Ok(self.service.get_service_info(name, self.user)?)
    }

    /// A `<receiver>`.
    pub fn receiver_info(&self, name: &ComponentName) -> Result<Option<ReceiverInfo>> {
        Ok(self.service.get_receiver_info(name, self.user)?)
    }

    /// A `<provider>`.
    pub fn provider_info(&self, name: &ComponentName) -> Result<Option<ProviderInfo>> {
        Ok(self.service.get_provider_info(name, self.user)?)
    }

    /// The activities that match, best first, whether or not they have the DEFAULT category.
    pub fn query_intent_activities(&self, intent: &Intent) -> Result<Vec<ResolveInfo>> {
        Ok(self.service.query_intent_activities(intent, None, 0, self.user)?)
    }

    /// The services that match, best first.
    pub fn query_intent_services(&self, intent: &Intent) -> Result<Vec<ResolveInfo>> {
        Ok(self.service.query_intent_services(intent, None, 0, self.user)?)
    }

    /// The manifests' receivers that match, in the order of delivery.
    pub fn query_intent_receivers(&self, intent: &Intent) -> Result<Vec<ResolveInfo>> {
        Ok(self.service.query_intent_receivers(intent, None, 0, self.user)?)
    }

    /// Overrides the manifest's `enabled` for one of the app's own components.
    pub fn set_component_enabled_setting(
        &self,
        name: &ComponentName,
        state: EnabledState,
    ) -> Result<()> {
        Ok(self.service.set_component_enabled_setting(name, state, self.user)?)
    }

    /// The whole interface, for other users, query flags and rarer calls.
    pub fn proxy(&self) -> &PackageManagerProxy {
        &self.service
    }
}

/// A label is another app's text, of any length. With none that can be read, it is the package's name.
impl dyn Context {
    /// A component's label, in this context's language.
    pub fn component_label(&self, info: &ComponentInfo) -> String {
        self.load_label(info.name.package(), info.label.as_deref())
    }

    /// An app's label, in this context's language.
    pub fn application_label(&self, info: &ApplicationInfo) -> String {
        self.load_label(&info.package_name, info.label.as_deref())
    }

    fn load_label(&self, package: &str, label: Option<&str>) -> String {
        let text = label.and_then(|label| {
            if !label.starts_with('@') {
                return Some(label.to_owned());
            }
            let other = self.create_package_context(package, ContextFlags::empty()).ok()?;
            other.resources().resolve_text(label).ok()
        });
        let text = text.as_deref().map(str::trim).filter(|text| !text.is_empty());
        text.unwrap_or(package).to_owned()
    }
}

//! The framework's own wrappers. They are short because every default of `Context` hands on.

use std::sync::{Arc, Mutex, OnceLock};

use bindery_proto::{BindFlags, Intent, IntentFilter};

use super::census::Counted;
use super::{Context, ReceiverOptions, Tally};
use crate::os::lock;
use crate::res::{StyleId, Theme};
use crate::{ActivityThread, Error, IntentReceiver, Result, ServiceConnection};

/// Hands everything to its base. The context of an Application or a service is one of these.
#[derive(Debug)]
pub struct ContextWrapper {
    base: OnceLock<Arc<dyn Context>>,
    _counted: Option<Counted>,
}

impl ContextWrapper {
    /// A wrapper around `base`.
    pub fn new(base: Arc<dyn Context>) -> Self {
        Self { base: OnceLock::from(base), _counted: None }
    }

    /// A wrapper whose base comes later. Using it as a context before then panics.
    pub fn unattached() -> Self {
        Self { base: OnceLock::new(), _counted: None }
    }

    pub(crate) fn for_component(thread: &ActivityThread, tally: Tally) -> Self {
        Self { base: OnceLock::new(), _counted: Some(thread.census().count(tally)) }
    }

    /// Sets the base. It is an error if there is one.
    pub fn attach_base_context(&self, base: Arc<dyn Context>) -> Result<()> {
        self.base.set(base).map_err(|_| Error::IllegalState("Base context already set".into()))
    }
}

impl Context for ContextWrapper {
    fn base_context(&self) -> &dyn Context {
        &**self.base.get().expect("a ContextWrapper was used before its base context was attached")
    }
}

/// A wrapper with a theme of its own. An activity's context has one.
#[derive(Debug)]
pub struct ContextThemeWrapper {
    wrapper: ContextWrapper,
    styles: Mutex<Vec<String>>,
    /// An activity's theme takes the place of the application's, and has none of its attributes.
    replaces_theme: bool,
}

impl ContextThemeWrapper {
    /// A wrapper around `base` that lays `theme` over the base's, and leaves that alone.
    pub fn new(base: Arc<dyn Context>, theme: StyleId<'_>) -> Self {
        let styles = Mutex::new(vec![theme.key()]);
        Self { wrapper: ContextWrapper::new(base), styles, replaces_theme: false }
    }

    pub(crate) fn for_activity(thread: &ActivityThread) -> Self {
        let wrapper = ContextWrapper::for_component(thread, Tally::Activities);
        Self { wrapper, styles: Mutex::default(), replaces_theme: true }
    }

    pub(crate) fn wrapper(&self) -> &ContextWrapper {
        &self.wrapper
    }
}

impl Context for ContextThemeWrapper {
    fn base_context(&self) -> &dyn Context {
        self.wrapper.base_context()
    }

    fn theme(&self) -> Theme {
        let styles = lock(&self.styles).clone();
        if self.replaces_theme && !styles.is_empty() {
            return Theme::new(self.resources()).with_keys(&styles);
        }
        self.base_context().theme().with_keys(&styles)
    }

    fn set_theme(&self, theme: StyleId<'_>) {
        Theme::push_key(&mut lock(&self.styles), theme.key());
    }
}

/// What a receiver of the manifest gets: the Application's context, without the two things that
/// would outlast the receiver.
#[derive(Debug)]
pub struct ReceiverRestrictedContext {
    application: Arc<dyn Context>,
}

impl ReceiverRestrictedContext {
    pub(crate) fn new(application: Arc<dyn Context>) -> Self {
        Self { application }
    }
}

impl Context for ReceiverRestrictedContext {
    fn base_context(&self) -> &dyn Context {
        &*self.application
    }

    fn bind_service_with(&self, _: &Intent, _: BindFlags, _: &ServiceConnection) -> Result<bool> {
        Err(Error::ReceiverCallNotAllowed(
            "BroadcastReceiver components are not allowed to bind to services".into(),
        ))
    }

    fn register_receiver_with(
        &self,
        filter: &IntentFilter,
        options: ReceiverOptions,
        receiver: Option<&IntentReceiver>,
    ) -> Result<Option<Intent>> {
        if receiver.is_some() {
            return Err(Error::ReceiverCallNotAllowed(
                "BroadcastReceiver components are not allowed to register to receive intents"
                    .into(),
            ));
        }
        self.application.register_receiver_with(filter, options, None)
    }
}

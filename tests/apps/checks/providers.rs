//! Providers within their own process.

use bindery_app::prelude::*;

use super::{Cx, message, pass};

fn type_of(context: &dyn Context, authority: &str) -> Result<Option<String>> {
    context.content_resolver()?.get_type(&Uri::parse(&format!("content://{authority}/")))
}

/// Is created first, and uses the other one at once.
#[derive(Default)]
pub(super) struct Impatient {
    learned: Option<String>,
}

impl ContentProvider for Impatient {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        assert!(Arc::ptr_eq(context, &context.application_context().unwrap()));
        self.learned = type_of(&**context, "test.needed")?;
        assert_eq!(
            message(type_of(&**context, "test.impatient")),
            "The provider of test.impatient is used before its onCreate is done"
        );
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Needed {
    context: Option<Arc<dyn Context>>,
}

impl ContentProvider for Needed {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.context = Some(context.clone());
        Ok(())
    }

    /// Says who holds the permission that is given as the method.
    fn call(&self, method: &str, _: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        let context = self.context.as_ref().unwrap();
        let caller = context.check_calling_permission(method)?;
        let own = context.check_self_permission(method)?;
        Ok(Some(Bundle::new().with("caller", caller).with("own", own)))
    }

    fn get_type(&self, _: &Uri) -> Result<Option<String>> {
        let on_main = Looper::main_looper().unwrap().is_current_thread();
        Ok(Some(if on_main { "thread/main" } else { "thread/other" }.into()))
    }
}

pub(super) fn check(cx: &Cx) -> Result<()> {
    let thread = cx.activity_thread();
    let impatient = thread.provider_by_authority("test.impatient").unwrap();
    assert_eq!(impatient.provider::<Impatient>().unwrap().learned.as_deref(), Some("thread/main"));

    let needed = thread.provider_by_authority("test.needed").unwrap();
    let same = [
        thread.provider_by_authority("test.needed.too"),
        thread.provider_by_binder(needed.binder()),
        thread.provider_by_name(&needed.info().component.name),
    ];
    assert!(same.into_iter().all(|record| Arc::ptr_eq(&record.unwrap(), &needed)));
    pass()
}

//! How contexts are put together, and what any of them can do.

use std::any::Any;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use bindery_app::prelude::*;
use bindery_app::res::StyleId;
use bindery_app::{ContextImpl, ContextThemeWrapper, ContextWrapper};

use super::{Cx, message, own, pass};

#[derive(Default)]
pub(super) struct Shell {
    greeting: &'static str,
}

impl Application for Shell {
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        assert!(base.application_context().is_none());
        Ok(base)
    }

    fn on_create(&mut self, cx: &mut ApplicationContext<Self>) -> Result<()> {
        self.greeting = "hello";
        let nested = cx.with_application(|_: &mut Self, _| ());
        assert_eq!(message(nested), "The component is in the middle of another callback");
        Ok(())
    }
}

struct OtherShell;

impl Application for OtherShell {}

pub(super) fn application(cx: &Cx) -> Result<()> {
    let application = cx.application_context().unwrap();
    assert!(Arc::ptr_eq(&application, cx.application()));
    assert!(Arc::ptr_eq(&application, &application.application_context().unwrap()));
    assert!(Arc::ptr_eq(application.loaded_apk(), cx.loaded_apk()));
    assert!(!std::ptr::addr_eq(application.base_context(), cx.base_context()));
    assert_eq!(cx.application_info().class_name.as_deref(), Some("test.checks.Shell"));
    assert_eq!(cx.activity_thread().default_locale(), cx.configuration().locale);

    assert_eq!(cx.with_application(|shell: &mut Shell, _| shell.greeting)?, "hello");
    assert!(message(cx.with_application(|_: &mut OtherShell, _| ())).ends_with("OtherShell"));
    let elsewhere = thread::spawn(move || application.with_application(|_: &mut Shell, _| ()));
    assert_eq!(
        message(elsewhere.join().unwrap()),
        "A component can be reached only on the main thread"
    );
    pass()
}

pub(super) fn wrappers(cx: &Cx) -> Result<()> {
    let base = cx.base_context();
    assert!((base as &dyn Any).is::<ContextImpl>());
    assert!(Arc::ptr_eq(&base.outer_context().unwrap(), &cx.context()));

    assert_eq!(
        (cx.theme().name(), base.theme().name()),
        ("@style/Own".into(), "@style/Shared".into())
    );
    let themed = ContextThemeWrapper::new(cx.context(), StyleId::new("Dialog"));
    assert_eq!(
        (themed.theme().name(), cx.theme().name()),
        ("@style/Dialog".into(), "@style/Own".into())
    );
    assert_eq!(cx.title(), "The checker");

    let wrapper = ContextWrapper::unattached();
    wrapper.attach_base_context(cx.context())?;
    assert_eq!(wrapper.package_name(), cx.package_name());
    assert_eq!(message(wrapper.attach_base_context(cx.context())), "Base context already set");

    cx.start_service(&own(&**cx, "Wrapped"))?;
    Ok(())
}

struct Counting {
    base: Arc<dyn Context>,
    broadcasts: AtomicUsize,
}

impl Context for Counting {
    fn base_context(&self) -> &dyn Context {
        &*self.base
    }

    fn send_broadcast_with(&self, intent: &Intent, options: BroadcastOptions) -> Result<()> {
        self.broadcasts.fetch_add(1, Ordering::Relaxed);
        self.base.send_broadcast_with(intent, options)
    }
}

#[derive(Default)]
pub(super) struct Wrapped;

impl Service for Wrapped {
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        Ok(Arc::new(Counting { base, broadcasts: AtomicUsize::new(0) }))
    }

    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        assert!((&**cx as &dyn Any).is::<ContextWrapper>());
        assert!(Arc::ptr_eq(&cx.outer_context().unwrap(), &cx.context()));
        assert!(Arc::ptr_eq(&cx.application_context().unwrap(), cx.application()));

        let intent = Intent::new().action("test.PING");
        cx.send_broadcast(&intent)?;
        cx.send_broadcast_as_user(&intent, cx.user())?;
        let counting: &Counting = (cx.base_context() as &dyn Any).downcast_ref().unwrap();
        assert_eq!(counting.broadcasts.load(Ordering::Relaxed), 2);
        pass()
    }
}

pub(super) fn files(cx: &Cx) -> Result<()> {
    let data = cx.data_dir()?;
    assert!(!data.join("app_maps").exists());
    for (folder, name) in [(cx.files_dir()?, "files"), (cx.cache_dir()?, "cache")] {
        assert!(folder.is_dir() && folder == data.join(name));
    }
    assert!(cx.dir("maps")?.is_dir() && data.join("app_maps").is_dir());
    assert_eq!(cx.database_path("notes.db")?, data.join("databases/notes.db"));

    cx.open_file_output("b", WriteMode::Truncate)?.write_all(b"discarded")?;
    cx.open_file_output("b", WriteMode::Truncate)?.write_all(b"one")?;
    cx.open_file_output("b", WriteMode::Append)?.write_all(b" two")?;
    cx.open_file_output("a", WriteMode::Append)?;
    let mut text = String::new();
    cx.open_file_input("b")?.read_to_string(&mut text)?;
    assert_eq!(text, "one two");
    assert_eq!(cx.file_list()?, ["a", "b"]);
    assert_eq!((cx.delete_file("a")?, cx.delete_file("a")?), (true, false));

    assert!(message(cx.open_file_input("a")).contains("files/a: No such file"));
    assert_eq!(message(cx.open_file_input("x/y")), "File x/y contains a path separator");
    assert_eq!(message(cx.dir("x/y")), "File x/y contains a path separator");
    assert_eq!(message(cx.database_path("..")), "\"..\" is not the name of a file");
    pass()
}

pub(super) fn permissions(cx: &Cx) -> Result<()> {
    assert!(cx.check_self_permission("test.HELD")?);
    assert!(cx.check_calling_or_self_permission("test.HELD")?);
    assert!(!cx.check_calling_permission("test.HELD")?);
    assert!(!cx.check_self_permission("test.OTHER")?);

    assert!(cx.system_service("activity")?.is_some());
    assert_eq!(cx.system_service("no-such-service")?, None);
    let info = cx.package_manager()?.application_info(cx.package_name())?;
    assert_eq!(info.unwrap().uid, cx.activity_thread().uid());
    pass()
}

//! Components that read the resources of `tests/resources`. An intent's action names a check.

use std::fs::File;
use std::io;

use bindery_app::ContextThemeWrapper;
use bindery_app::prelude::*;
use bindery_app::res::{AttrId, ColorId, FileId, Resources, StringId, StyleId};
use bindery_resources_tests::R;

pub(crate) fn register(app: App) -> App {
    app.activity::<Screen>("test.resources.Screen")
        .activity::<Screen>("test.resources.Flexible")
        .activity::<Screen>("test.resources.Resizable")
        .activity::<Screen>("test.resources.Fluid")
        .activity::<Screen>("org.res.Glass")
        .activity::<Screen>("org.res.Solid")
        .service::<Checker>("test.resources.Checker")
}

/// Keeps its first `Resources`, and logs what they give whenever that may have changed.
#[derive(Default)]
struct Screen(Option<Resources>);

impl Activity for Screen {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let theme = cx.theme();
        let has_accent = theme.color(R::attr::accent)?.is_some();
        println!("Created: {}, {}, accent: {has_accent}", cx.title(), theme.name());
        println!("Activity: {}", summary(self.0.insert(cx.resources()))?);
        Ok(())
    }

    fn on_configuration_changed(
        &mut self,
        _: &mut ActivityContext<Self>,
        _: &Configuration,
    ) -> Result<()> {
        println!("Changed: {}", summary(self.0.as_ref().unwrap())?);
        Ok(())
    }
}

#[derive(Default)]
struct Checker {
    kept: Vec<Arc<dyn Context>>,
}

impl Service for Checker {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let action = intent.and_then(Intent::get_action).unwrap_or_default();
        let other = || cx.create_package_context("org.other", ContextFlags::empty());
        match action {
            "values" => values(&**cx)?,
            "errors" => errors(&**cx)?,
            "files" => files(&**cx)?,
            "themes" => themes(cx.context())?,
            "framework" => framework(&**cx)?,
            "title" => println!("Title: {:?}", cx.string(R::string::title)),
            "keep" => self.kept.push(other()?),
            "other" => {
                let (old, new) = (self.kept.pop().unwrap(), other()?);
                assert!(message(old.string(R::string::title)).contains("updated or removed"));
                assert!(message(old.assets().list("")).contains("updated or removed"));
                let label = new.application_info().label.as_deref().unwrap();
                assert_eq!(new.resources().resolve_text(label)?, "Fremd 2");
                assert_eq!(new.string(R::string::title)?, "Fremd 2");
                assert_eq!(content(new.assets().open("a.txt"))?, "theirs");
            }
            other => panic!("there is no check named {other:?}"),
        }
        println!("Passed: {action}");
        Ok(StartMode::NotSticky)
    }

    fn on_configuration_changed(
        &mut self,
        cx: &mut ServiceContext<Self>,
        _: &Configuration,
    ) -> Result<()> {
        println!("Service: {}", summary(&cx.resources())?);
        Ok(())
    }
}

fn summary(resources: &Resources) -> Result<String> {
    Ok(format!(
        "{} {:x} {} {} {}",
        resources.string(R::string::title)?,
        resources.color(R::color::paper)?,
        resources.integer(R::integer::columns)?,
        resources.dimension(R::dimen::margin)?,
        resources.dimension(R::dimen::text)?,
    ))
}

fn in_locale(context: &dyn Context, locale: &str) -> Result<Resources> {
    let configuration = Configuration { locale: locale.into(), ..context.configuration() };
    Ok(context.create_configuration_context(&configuration)?.resources())
}

fn values(context: &dyn Context) -> Result<()> {
    let (english, german) = (context.resources(), in_locale(context, "de-AT")?);
    let greet = |it: &Resources| it.format_string(R::string::greeting, &[&"Ann", &21.25]);
    assert_eq!(greet(&english)?, "Hello, Ann! It's 21.3 degrees.");
    assert_eq!(greet(&german)?, "Bei 21,3 Grad: Hallo, Ann!");
    assert_eq!(german.string_array(R::array::menu)?, ["Notizen", "Abbrechen"]);
    assert_eq!(english.string(R::string::r#type)?, "A keyword of Rust");
    assert_eq!(english.string(R::string::self_)?, "One that cannot be raw");

    let notes = |it: &Resources| {
        [1, 3, 21, 25].map(|n| it.quantity_string(R::plurals::notes, n, &[&n]).unwrap()).join(", ")
    };
    assert_eq!(notes(&english), "1 note, 3 notes, 21 notes, 25 notes");
    assert_eq!(notes(&in_locale(context, "ru")?), "1 заметка, 3 заметки, 21 заметка, 25 заметок");

    assert_eq!(english.int_array(R::array::steps)?, [16, 1]);
    assert_eq!(english.color_array(R::array::palette)?, [0xffff_ffff, 0x88ff_0000]);
    assert_eq!(english.dimension_array(R::array::sizes)?, [8.0, 80.0]);
    assert_eq!(english.dimension_pixel_size(R::dimen::hairline)?, 1);
    assert_eq!(english.float(R::dimen::spacing)?, 1.5);
    assert!(!english.boolean(R::bool::wide)?);
    assert_eq!(english.fraction(R::fraction::größe, 10.0, 200.0)?, 50.0);
    assert_eq!(notes(&in_locale(context, "fa")?), "۱ note, ۳ notes, ۲۱ notes, ۲۵ notes");
    Ok(())
}

fn errors(context: &dyn Context) -> Result<()> {
    let resources = context.resources();
    let missing = resources.string(StringId::new("titel"));
    assert!(matches!(missing, Err(Error::ResourceNotFound(_))));
    assert_eq!(message(missing), "Resource @string/titel of org.res: there is no @string/titel");
    assert_eq!(
        message(resources.int_array(R::array::menu)),
        "Resource @array/menu of org.res: it is a string, not an integer"
    );
    assert_eq!(
        message(resources.format_string(R::string::greeting, &[&"Ann"])),
        "Cannot format @string/greeting in en-US: %2$.1f needs argument 2, and there are 1"
    );
    assert_eq!(StringId::parse("@color/paper"), None);
    assert!(matches!(in_locale(context, "zh-rTW"), Err(Error::IllegalArgument(_))));
    Ok(())
}

fn files(context: &dyn Context) -> Result<()> {
    assert_eq!(content(context.resources().open_raw_resource(R::raw::terms))?, "Terms");
    assert_eq!(content(in_locale(context, "de")?.open_raw_resource(R::raw::terms))?, "Bedingungen");

    let assets = context.assets();
    assert_eq!(assets.list("")?, ["help"]);
    assert_eq!(assets.list("help/")?, ["de", "index.txt"]);
    assert!(assets.list("absent")?.is_empty());
    assert_eq!(content(assets.open("help/de/index.txt"))?, "Hilfe");
    assert!(message(assets.open("absent")).starts_with("Asset \"absent\" of org.res: No such"));
    assert!(message(assets.open("help")).contains("is a directory"));
    for outside in ["../AndroidManifest.xml", "/help/index.txt"] {
        assert!(matches!(assets.open(outside), Err(Error::IllegalArgument(_))));
    }
    Ok(())
}

fn themes(context: Arc<dyn Context>) -> Result<()> {
    let theme = context.theme();
    assert_eq!(theme.color(R::attr::link)?, Some(0xff00_00ff));
    assert_eq!(theme.dimension(R::attr::gap)?, Some(8.0));
    assert_eq!(theme.color(R::attr::unset)?, None);
    assert_eq!(theme.boolean(AttrId::android("isLightTheme"))?, Some(true));
    assert_eq!(
        message(theme.integer(R::attr::gap)),
        "Resource ?gap in @style/App of org.res: it is a dimension, not an integer"
    );
    let logo = theme.reference(R::attr::logo)?.unwrap();
    assert_eq!(FileId::parse(&logo), Some(R::drawable::logo));
    assert_eq!(content(theme.resources().open_raw_resource(R::drawable::logo))?, "<shape/>");

    let wrapper = ContextThemeWrapper::new(context.clone(), R::style::Warning);
    assert_eq!(wrapper.theme().color(R::attr::link)?, Some(0xffff_0000));
    assert_eq!(wrapper.theme().color(R::attr::surface)?, Some(0xffff_ffff));
    assert_eq!(context.theme().color(R::attr::link)?, Some(0xff00_00ff));
    wrapper.set_theme(StyleId::new("Absent"));
    assert!(message(wrapper.theme().color(R::attr::link)).ends_with("there is no @style/Absent"));
    Ok(())
}

fn framework(context: &dyn Context) -> Result<()> {
    assert_eq!(context.resources().color(ColorId::android("black"))?, 0xff00_0000);
    let system = context.activity_thread().system_context();
    assert_eq!(system.string(StringId::new("cancel"))?, "Cancel");
    assert_eq!(in_locale(&*system, "fr")?.string(StringId::android("cancel"))?, "Annuler");
    assert!(message(system.string(R::string::title)).contains("of android"));
    assert!(system.assets().list("")?.is_empty());
    Ok(())
}

fn content(file: Result<File>) -> Result<String> {
    Ok(io::read_to_string(file?)?.trim_end().to_owned())
}

#[track_caller]
fn message<T>(result: Result<T>) -> String {
    result.err().expect("an error").to_string()
}

//! Reads `<activity>` and `<activity-alias>`.

use std::collections::HashMap;

use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{
    ActivityInfo, ApplicationInfo, ComponentInfo, DocumentLaunchMode, LaunchMode, LockTaskMode,
    PersistableMode,
};

use super::element::{Element, parse_integer};

const LAUNCH_MODES: [(&str, LaunchMode); 5] = [
    ("standard", LaunchMode::STANDARD),
    ("singleTop", LaunchMode::SINGLE_TOP),
    ("singleTask", LaunchMode::SINGLE_TASK),
    ("singleInstance", LaunchMode::SINGLE_INSTANCE),
    ("singleInstancePerTask", LaunchMode::SINGLE_INSTANCE_PER_TASK),
];

const DOCUMENT_LAUNCH_MODES: [(&str, DocumentLaunchMode); 4] = [
    ("none", DocumentLaunchMode::NONE),
    ("intoExisting", DocumentLaunchMode::INTO_EXISTING),
    ("always", DocumentLaunchMode::ALWAYS),
    ("never", DocumentLaunchMode::NEVER),
];

const LOCK_TASK_MODES: [(&str, LockTaskMode); 4] = [
    ("normal", LockTaskMode::NORMAL),
    ("never", LockTaskMode::NEVER),
    ("always", LockTaskMode::ALWAYS),
    ("if_whitelisted", LockTaskMode::IF_ALLOWLISTED),
];

const PERSISTABLE_MODES: [(&str, PersistableMode); 3] = [
    ("persistRootOnly", PersistableMode::ROOT_ONLY),
    ("persistNever", PersistableMode::NEVER),
    ("persistAcrossReboots", PersistableMode::ACROSS_REBOOTS),
];

/// Android has more words, for things that never change here.
const CONFIG_CHANGES: [(&str, i32); 9] = [
    ("locale", Configuration::CHANGE_LOCALE),
    ("orientation", Configuration::CHANGE_ORIENTATION),
    ("uiMode", Configuration::CHANGE_UI_MODE),
    ("screenSize", Configuration::CHANGE_SCREEN_SIZE),
    ("smallestScreenSize", Configuration::CHANGE_SMALLEST_SCREEN_SIZE),
    ("screenLayout", Configuration::CHANGE_SCREEN_LAYOUT),
    ("layoutDirection", Configuration::CHANGE_LAYOUT_DIRECTION),
    ("density", Configuration::CHANGE_DENSITY),
    ("fontScale", Configuration::CHANGE_FONT_SCALE),
];

const SOFT_INPUT_MODES: [(&str, i32); 8] = [
    ("stateUnchanged", ActivityInfo::SOFT_INPUT_STATE_UNCHANGED),
    ("stateHidden", ActivityInfo::SOFT_INPUT_STATE_HIDDEN),
    ("stateAlwaysHidden", ActivityInfo::SOFT_INPUT_STATE_ALWAYS_HIDDEN),
    ("stateVisible", ActivityInfo::SOFT_INPUT_STATE_VISIBLE),
    ("stateAlwaysVisible", ActivityInfo::SOFT_INPUT_STATE_ALWAYS_VISIBLE),
    ("adjustResize", ActivityInfo::SOFT_INPUT_ADJUST_RESIZE),
    ("adjustPan", ActivityInfo::SOFT_INPUT_ADJUST_PAN),
    ("adjustNothing", ActivityInfo::SOFT_INPUT_ADJUST_NOTHING),
];

/// Holds what activities inherit, and the targets of aliases.
pub(super) struct ActivityReader<'a> {
    info: &'a ApplicationInfo,
    affinity: Option<String>,
    allow_task_reparenting: bool,
    targets: HashMap<String, Element<'a>>,
}

impl<'a> ActivityReader<'a> {
    pub(super) fn new(application: Element<'a>, info: &'a ApplicationInfo) -> Self {
        let activities = application.children_named("activity");
        Self {
            info,
            affinity: application.name_or("taskAffinity", Some(&info.package_name)),
            allow_task_reparenting: application.is("allowTaskReparenting"),
            targets: activities.filter_map(|each| Some((each.class("name")?, each))).collect(),
        }
    }

    pub(super) fn process_of_alias(&self, alias: Element<'_>) -> String {
        let target = alias.class("targetActivity").and_then(|class| self.targets.get(&class));
        target.and_then(|target| target.process()).unwrap_or_else(|| self.info.process_name.clone())
    }

    pub(super) fn read(&self, element: Element<'_>, component: ComponentInfo) -> ActivityInfo {
        if element.tag() == "activity" {
            return self.read_settings(element, component);
        }
        let Some(class) = element.class("targetActivity") else {
            element.lacks("android:targetActivity");
            return self.read_settings(element, component);
        };
        let target = self.targets.get(&class).unwrap_or_else(|| {
            element.warn(format_args!("the alias's target {class} is not in this manifest"));
            &element
        });
        ActivityInfo { target_activity: Some(class), ..self.read_settings(*target, component) }
    }

    fn read_settings(&self, element: Element<'_>, component: ComponentInfo) -> ActivityInfo {
        let theme = element.reference("theme").or_else(|| self.info.theme.clone());
        let theme_says = |attribute, word| {
            theme.as_ref().is_some_and(|it| element.resources().theme_says(it, attribute, word))
        };
        let no_display = theme_says("android:windowNoDisplay", "NoDisplay");
        let translucent = no_display
            || theme_says("android:windowIsTranslucent", "Translucent")
            || theme_says("android:windowIsFloating", "Dialog");
        let fullscreen = theme_says("android:windowFullscreen", "Fullscreen");
        let affinity = element.name_or("taskAffinity", self.affinity.as_ref());
        let reparenting = element.flag("allowTaskReparenting");
        ActivityInfo {
            component,
            target_activity: None,
            launch_mode: mode(element, "launchMode", &LAUNCH_MODES),
            task_affinity: affinity.map(|name| element.expand_private(name)),
            config_changes: flags(element, "configChanges", &CONFIG_CHANGES),
            translucent,
            no_display,
            fullscreen,
            soft_input_mode: flags(element, "windowSoftInputMode", &SOFT_INPUT_MODES),
            theme,
            no_history: element.is("noHistory"),
            exclude_from_recents: element.is("excludeFromRecents"),
            clear_task_on_launch: element.is("clearTaskOnLaunch"),
            finish_on_task_launch: element.is("finishOnTaskLaunch"),
            always_retain_task_state: element.is("alwaysRetainTaskState"),
            allow_task_reparenting: reparenting.unwrap_or(self.allow_task_reparenting),
            state_not_needed: element.is("stateNotNeeded"),
            multiprocess: element.is("multiprocess"),
            screen_orientation: element.text("screenOrientation"),
            parent_activity_name: element.class("parentActivityName"),
            document_launch_mode: mode(element, "documentLaunchMode", &DOCUMENT_LAUNCH_MODES),
            lock_task_mode: mode(element, "lockTaskMode", &LOCK_TASK_MODES),
            persistable_mode: mode(element, "persistableMode", &PERSISTABLE_MODES),
            relinquish_task_identity: element.is("relinquishTaskIdentity"),
            ..ActivityInfo::default()
        }
    }
}

/// `modes` are in the order of their numbers, and the first is the default.
fn mode<T: Copy>(element: Element<'_>, attribute: &str, modes: &[(&str, T)]) -> T {
    let default = modes[0].1;
    let Some(text) = element.text(attribute) else { return default };
    // A manifest that was decompiled has the mode's number.
    let number = parse_integer(&text).and_then(|number| usize::try_from(number).ok());
    let index = modes.iter().position(|(word, _)| *word == text.trim()).or(number);
    if let Some((_, mode)) = index.and_then(|index| modes.get(index)) {
        return *mode;
    }
    let words: Vec<&str> = modes.iter().map(|(word, _)| *word).collect();
    element.bad_value(attribute, &text, &format!("one of {}", words.join(", ")));
    default
}

fn flags(element: Element<'_>, attribute: &str, words: &[(&str, i32)]) -> i32 {
    let bits = element.words(attribute).into_iter().filter_map(|word| {
        let known = words.iter().find(|(name, _)| *name == word);
        known.map(|(_, bit)| *bit).or(parse_integer(&word))
    });
    bits.fold(0, |all, bit| all | bit)
}

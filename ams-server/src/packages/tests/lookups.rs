use bindery_proto::{Intent, IntentFlags};

use super::package;
use crate::packages::query::{Component, Match};
use crate::packages::{Denial, Packages};

const DEFAULT: &str = "<category android:name='android.intent.category.DEFAULT'/>";

fn application(name: &str, components: &[String]) -> String {
    package(name, &format!("<application>{}</application>", components.concat()))
}

/// A component with one filter for the action "go" for each `(priority, content)`.
fn component(kind: &str, name: &str, filters: &[(i32, &str)]) -> String {
    let filters = filters.iter().map(|(priority, content)| {
        let action = "<action android:name='go'/>";
        format!("<intent-filter android:priority='{priority}'>{action}{content}</intent-filter>")
    });
    format!("<{kind} android:name='{name}'>{}</{kind}>", filters.collect::<String>())
}

fn names<T: Component>(matches: Vec<Match<'_, T>>) -> Vec<String> {
    matches.iter().map(|found| found.info.common().name.short()).collect()
}

#[test]
fn matches_go_by_priority_then_default_then_quality_then_installation() {
    let (scheme, host) =
        ("<data android:scheme='s'/>", "<data android:scheme='s' android:host='h'/>");
    let receiver = |name, filters: &[(i32, &str)]| component("receiver", name, filters);
    let packages = Packages::from_manifests(&[
        application("z", &[receiver("Scheme", &[(0, scheme)]), receiver("Host", &[(0, host)])]),
        application(
            "a",
            &[
                receiver("Scheme", &[(0, scheme)]),
                receiver("Default", &[(0, &format!("{scheme}{DEFAULT}"))]),
                receiver("Twice", &[(-1, host), (9, scheme)]),
                receiver("NoData", &[(99, "")]),
            ],
        ),
    ]);
    let intent = Intent::new().action("go").data("s://h");
    let found = names(packages.query_receivers(&intent, None, 0));
    assert_eq!(found, ["a/.Twice", "a/.Default", "z/.Host", "z/.Scheme", "a/.Scheme"]);
    let found = names(packages.query_receivers(&intent.package("z"), None, 0));
    assert_eq!(found, ["z/.Host", "z/.Scheme"]);
}

#[test]
fn an_activity_needs_the_default_category_unless_it_is_named() {
    let activities = [
        component("activity", "Plain", &[(1, "")]),
        component("activity", "Open", &[(0, DEFAULT)]),
    ];
    let packages = Packages::from_manifests(&[application("a", &activities)]);
    let query = |intent: Intent| names(packages.query_activities(&intent, None, 0));
    assert_eq!(query(Intent::new().action("go")), ["a/.Open"]);
    assert_eq!(query(Intent::new().action("other").component("a/.Plain").unwrap()), ["a/.Plain"]);
    assert!(query(Intent::new().category(Intent::CATEGORY_DEFAULT)).is_empty());
    assert!(query(Intent::new().package("a")).is_empty());
    assert!(packages.query_activities(&Intent::new().action("go"), None, 10).is_empty());
}

#[test]
fn a_stopped_package_is_left_out_on_request() {
    let packages =
        Packages::from_manifests(&[application("a", &[component("receiver", "R", &[(0, "")])])]);
    packages.set_stopped("a", 0, true);
    let count =
        |flags| packages.query_receivers(&Intent::new().action("go").flags(flags), None, 0).len();
    assert_eq!(count(IntentFlags::empty()), 1);
    assert_eq!(count(IntentFlags::EXCLUDE_STOPPED_PACKAGES), 0);
    assert_eq!(
        count(IntentFlags::EXCLUDE_STOPPED_PACKAGES | IntentFlags::INCLUDE_STOPPED_PACKAGES),
        1
    );
}

#[test]
fn a_process_gets_its_enabled_providers_by_init_order() {
    let provider = |name, more| {
        format!("<provider android:name='{name}' android:authorities='{name}' {more}/>")
    };
    let providers = [
        provider("Late", ""),
        provider("Early", "android:initOrder='2'"),
        provider("Off", "android:enabled='false'"),
        provider("Remote", "android:process=':r'"),
    ];
    let packages = Packages::from_manifests(&[application("a", &providers)]);
    let found = packages.providers_of_process("a", 10_000);
    assert_eq!(found.iter().map(|p| &*p.authorities[0]).collect::<Vec<_>>(), ["Early", "Late"]);
    assert_eq!(packages.provider_by_authority("Off", 0), None);
}

#[test]
fn the_first_rule_that_fits_decides_access() {
    let packages = Packages::from_manifests(&[
        package("owner", "<permission android:name='p'/>"),
        package("holder", "<uses-permission android:name='p'/>"),
        package("stranger", ""),
    ]);
    let access = |caller, exported| packages.check_access(caller, 10_000, exported, Some("p"));
    for passing in [0, 1000, 10_000] {
        assert_eq!(access(passing, false), Ok(()));
    }
    assert_eq!(access(99_000, true), Err(Denial::Isolated));
    assert_eq!(access(10_001, false), Err(Denial::NotExported { owner_uid: 10_000 }));
    assert_eq!(access(10_001, true), Ok(()));
    assert_eq!(access(10_002, true), Err(Denial::Requires("p".into())));
}

use bindery_proto::content::Configuration;
use bindery_proto::content::pm::LaunchMode;
use bindery_proto::content::pm::permission_info::Protection;
use bindery_proto::{Intent, PatternMatcher};

use super::*;

fn manifest_of(application: &str) -> String {
    format!("<manifest package='p.q'>\n{application}</manifest>")
}

fn components(xml: &str) -> Parsed {
    parse_text(&manifest_of(&format!("<application>{xml}</application>"))).unwrap()
}

fn parse_bytes(bytes: &[u8]) -> Result<Parsed, ManifestError> {
    parse(Path::new("m.xml"), bytes, None, &ResourceValues::default())
}

fn error_of(text: &str) -> String {
    parse_text(text).unwrap_err().to_string()
}

#[test]
fn class_and_process_names_get_the_package_in_front() {
    let parsed = components(
        "<service android:name='.A' android:process=':x'/>
         <service android:name='B' android:process='system'/>
         <service android:name='r.C' android:process='${applicationId}.y'/>
         <service android:name='${name}' android:process='@string/process'/>
         <service android:name='.Gone' tools:node='remove'/>",
    );
    let found: Vec<_> = parsed.outline.iter().map(|c| (&*c.name, &*c.process)).collect();
    let expected =
        [("p.q.A", "p.q:x"), ("p.q.B", "system"), ("r.C", "p.q.y"), ("${name}", "@string/process")];
    assert_eq!(found, expected);
    assert_eq!(parsed.warnings.len(), 2, "{:?}", parsed.warnings);
}

#[test]
fn exported_follows_the_filters_except_for_providers() {
    let filter = "<intent-filter><action android:name='a'/></intent-filter>";
    let parsed = components(&format!(
        "<service android:name='A'/>
         <service android:name='B'>{filter}</service>
         <provider android:name='C' android:authorities=' c; d;'>{filter}</provider>
         <service android:name='D' android:exported='@bool/x' android:enabled='@bool/y'>{filter}</service>"
    ));
    let exported: Vec<_> = parsed.outline.iter().map(|component| component.exported).collect();
    assert_eq!(exported, [Some(false), Some(true), Some(false), None]);
    assert_eq!(parsed.outline[2].authorities, ["c", "d"]);
    let unresolved = &parsed.manifest.services.get("p.q.D").unwrap().component;
    assert!(unresolved.enabled && !unresolved.exported);

    let modern = format!(
        "<uses-sdk android:targetSdkVersion='31'/>
         <application><service android:name='B'>{filter}</service></application>"
    );
    assert!(error_of(&manifest_of(&modern)).contains("needs android:exported"));
}

#[test]
fn components_inherit_from_the_application() {
    let text = manifest_of(
        "<application android:permission='app' android:taskAffinity=':t' android:process='a.b'
                      android:theme='@android:style/Theme.Translucent.NoTitleBar'>
           <activity android:name='A'/>
           <activity android:name='B' android:permission='' android:taskAffinity=''
                     android:theme='@style/Theme.TranslucentDecor'/>
           <provider android:name='P' android:authorities='p' android:readPermission='r'>
             <path-permission android:pathPrefix='/x' android:permission='x'/>
             <grant-uri-permission android:pathPattern='.*'/>
           </provider>
         </application>",
    );
    let manifest = parse_text(&text).unwrap().manifest;
    let [a, b] = ["p.q.A", "p.q.B"].map(|class| manifest.activities.get(class).unwrap());
    assert_eq!(a.component.permission.as_deref(), Some("app"));
    assert_eq!((a.task_affinity.as_deref(), &*a.component.process_name), (Some("p.q:t"), "a.b"));
    assert_eq!((&b.component.permission, &b.task_affinity), (&None, &None));
    assert!(a.translucent && !b.translucent);

    let provider = manifest.providers.get("p.q.P").unwrap();
    assert_eq!(provider.read_permission.as_deref(), Some("r"));
    assert_eq!(provider.write_permission.as_deref(), Some("app"));
    assert_eq!(provider.path_permissions[0].path, PatternMatcher::prefix("/x"));
    assert_eq!(provider.path_permissions[0].write_permission.as_deref(), Some("x"));
    assert!(provider.grant_uri_permissions);
}

#[test]
fn an_alias_has_its_own_name_and_its_targets_settings() {
    let parsed = components(
        "<activity android:name='.A' android:process=':a' android:launchMode='singleTask'
                   android:configChanges='keyboard|orientation' android:enabled='false'/>
         <activity-alias android:name='.B' android:targetActivity='.A' android:process=':b'/>
         <activity-alias android:name='.C' android:targetActivity='lib.Elsewhere'/>",
    );
    let [b, c] = ["p.q.B", "p.q.C"].map(|class| parsed.manifest.activities.get(class).unwrap());
    assert_eq!(b.target_activity.as_deref(), Some("p.q.A"));
    assert_eq!((b.launch_mode, &*b.component.process_name), (LaunchMode::SINGLE_TASK, "p.q:a"));
    assert_eq!(b.config_changes, Configuration::CHANGE_ORIENTATION);
    assert!(b.component.enabled);
    assert_eq!(c.component.process_name, "p.q");
    assert!(parsed.warnings[0].contains("lib.Elsewhere is not in this manifest"));
}

#[test]
fn a_filter_pools_its_data_and_loses_one_level_of_backslashes() {
    let parsed = components(
        r"<activity android:name='A'><intent-filter android:priority='5'>
            <data android:scheme='http'/><data android:scheme='file' android:host='*'/>
            <data android:pathPattern='.*\\.pdf'/>
          </intent-filter></activity>",
    );
    let filter = &parsed.manifest.activities.all()[0].filters[0];
    let passes = |uri| filter.matches(&Intent::new().data(uri), None).is_some();
    assert!(passes("http://h/a.pdf") && !passes("http://h/apdf"));
    assert_eq!(filter.get_priority(), 5);
}

#[test]
fn permissions_and_meta_data_are_typed() {
    let text = manifest_of(
        "<permission android:name='n'/>
         <permission android:name='d' android:protectionLevel='dangerous|instant'/>
         <permission android:name='s' android:protectionLevel='signatureOrSystem'/>
         <uses-permission android:name='old' android:maxSdkVersion='22'/>
         <uses-permission-sdk-23 android:name='new'/>
         <application>
           <meta-data android:name='i' android:value='0x10'/>
           <meta-data android:name='key' android:value='123456789012'/>
           <meta-data android:name='r' android:resource='@xml/paths'/>
         </application>",
    );
    let manifest = parse_text(&text).unwrap().manifest;
    let levels: Vec<_> = manifest.permissions.iter().map(|each| each.protection).collect();
    assert_eq!(levels, [Protection::NORMAL, Protection::DANGEROUS, Protection::SIGNATURE]);
    assert_eq!(Vec::from_iter(manifest.requested_permissions), ["new"]);
    let meta_data = manifest.application.meta_data;
    assert_eq!(meta_data.get("i"), Some(16));
    assert_eq!(meta_data.get("key"), Some("123456789012"));
    assert_eq!(meta_data.get("r"), Some("@xml/paths"));
}

#[test]
fn every_fault_is_reported_with_its_place() {
    let text = manifest_of(
        "<application>\n <service/>\n <provider android:name='P'/>\n \
         <activity android:name='A' android:launchMode='\u{9b}once' android:process='x'/>\n\
         </application>",
    );
    let message = error_of(&text);
    let lines: Vec<_> = message.lines().collect();
    assert_eq!(lines[0], "m.xml:3:2: <service> needs android:name");
    assert_eq!(lines[1], "m.xml:4:2: <provider> needs android:authorities");
    assert!(lines[2].starts_with(r#"m.xml:5:29: android:launchMode="\u{9b}once" is not one of"#));
    assert!(lines[3].contains("is not a process name"), "{message}");
    assert!(error_of(&manifest_of("<a></b>")).starts_with("m.xml:2:4: bad XML: expected 'a'"));
    assert!(error_of("<manifest package='p.q'>\n<a>").starts_with("m.xml:2:4: the file ends"));
}

#[test]
fn the_package_comes_from_the_file_or_else_from_the_caller() {
    let named = |text: &str| {
        let parsed =
            parse(Path::new("m"), text.as_bytes(), Some("c.d"), &ResourceValues::default());
        parsed.unwrap().manifest.application.package_name
    };
    assert_eq!(named("<manifest package='a.b'/>"), "a.b");
    assert_eq!(named("<manifest package='${applicationId}'/>"), "c.d");
    assert_eq!(named("<manifest/>"), "c.d");
    assert!(error_of("<manifest/>").contains("--package"));
    assert!(error_of("<manifest package='../x'/>").contains("is not a package name"));
    assert!(error_of("<resources/>").contains("not <manifest>"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "<manifest xmlns:a='http://schemas.android.com/apk/res/android' package='p.q'>\r\n\
                <application a:label='Café'/></manifest>";
    let declared = |encoding| format!("<?xml version='1.0' encoding='{encoding}'?>{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let latin1 = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let files: [Vec<u8>; 8] = [
        format!("\u{feff}{text}").into(),
        format!("\r\n{}", declared("UTF-16")).into(),
        utf16(&format!("\u{feff}{}", declared("utf-8")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(&declared("UTF-16"), u16::to_le_bytes),
        latin1(&declared("ISO-8859-1")),
        latin1(&declared("utf-8")),
        latin1(text),
    ];
    for (index, bytes) in files.iter().enumerate() {
        let parsed = parse_bytes(bytes).unwrap();
        assert_eq!(parsed.manifest.application.label.as_deref(), Some("Café"), "file {index}");
        assert_eq!(parsed.warnings.len(), usize::from(index >= 6), "file {index}");
    }
    let unmarked: Vec<u8> = utf16(text, u16::to_le_bytes);
    assert!(parse_bytes(&unmarked).unwrap_err().to_string().contains("no byte order mark"));
    let compiled = parse_bytes(&[3, 0, 8, 0, 1, 2]).unwrap_err();
    assert!(compiled.to_string().contains("compiled (binary)"));
}

#[test]
fn entities_are_bounded_and_never_fetched() {
    let with = |entities: &str, label: &str| {
        let application = format!("<application android:label='{label}'/>");
        parse_text(&format!("<!DOCTYPE manifest [{entities}]>{}", manifest_of(&application)))
    };
    let label = with("<!ENTITY e 'Notes'>", "&e;").unwrap().manifest.application.label;
    assert_eq!(label.as_deref(), Some("Notes"));

    let fetched = with("<!ENTITY e SYSTEM 'other.xml'>", "&e;").unwrap_err();
    assert!(fetched.to_string().contains("unknown entity"), "{fetched}");
    let wide = format!("<!ENTITY e '{}'>", "x".repeat(100_000));
    assert!(with(&wide, &"&e;".repeat(1000)).unwrap_err().to_string().contains("could expand"));
    let deep = (0..9).map(|n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(10)));
    let deep = format!("<!ENTITY e0 'x'>{}", deep.collect::<String>());
    assert!(with(&deep, "&e9;").unwrap_err().to_string().contains("could expand"));
}

#[test]
fn limits_are_named_when_they_are_passed() {
    let nested = |depth| manifest_of(&format!("{}{}", "<a>".repeat(depth), "</a>".repeat(depth)));
    assert!(parse_text(&nested(127)).is_ok());
    assert!(error_of(&nested(20_000)).contains("limit of 128"));
    let attributes: String = (0..2000).map(|n| format!(" a{n}=''")).collect();
    assert!(error_of(&manifest_of(&format!("<a{attributes}/>"))).contains("2000 attributes"));

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(9 << 20).unwrap();
    let message = read_file(file.path()).unwrap_err().to_string();
    assert!(message.contains("9437184 bytes; the limit is 8388608"), "{message}");
}

#[test]
fn an_apps_own_resources_settle_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("res/values")).unwrap();
    let values = "<resources><bool name='a'>@bool/b</bool><bool name='b'>false</bool>
                  <string name='process'>:far</string></resources>";
    std::fs::write(folder.path().join("res/values/flags.xml"), values).unwrap();
    let service =
        "<service android:name='S' android:enabled='@bool/a' android:process='@string/process'/>";
    let text = with_namespaces(&manifest_of(&format!("<application>{service}</application>")));
    std::fs::write(folder.path().join(FILE_NAME), text).unwrap();

    let service = &inspect(folder.path(), None).unwrap().components[0];
    assert!(!service.enabled && service.process.ends_with(":far"), "{service:?}");
}

#[test]
fn a_slip_in_a_weighty_attribute_is_pointed_out() {
    let parsed = components(
        "<service android:name='A' android:proces=':x' exported='true'
             android:process=':y' android:roundIcon='a' tools:process='b'/>",
    );
    let [first, second] = parsed.warnings.as_slice() else { panic!("{:?}", parsed.warnings) };
    assert!(first.contains("proces is ignored; did you mean android:process?"), "{first}");
    assert!(second.contains("exported is ignored; did you mean android:exported?"), "{second}");
}

#[test]
fn a_boot_service_that_nothing_would_start_is_pointed_out() {
    let warnings = |persistent: bool, more: &str| {
        let application = format!(
            "<application android:persistent='{persistent}'><service android:name='.S'>
                 <meta-data android:name='bindery.exec' android:value='date'/>
                 <meta-data android:name='bindery.boot' android:value='true'/>
             </service>{more}</application>"
        );
        parse_text(&manifest_of(&application)).unwrap().warnings.concat()
    };
    assert_eq!(warnings(true, ""), "");
    assert!(warnings(false, "").contains("is ignored: the app is not persistent"));
    let mixed = warnings(true, "<activity android:name='.A'/>");
    assert!(mixed.contains("is ignored: the package has code of its own"), "{mixed}");
}

//! Preferences on a real folder. A second `Store` of one file behaves as another process does.

use std::collections::BTreeSet;
use std::sync::mpsc;
use std::{fs, thread};

use bindery_resources::internal::XmlText;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;

use super::*;
use crate::HandlerThread;

const ANDROID_FILE: &str = r#"<?xml version='1.0' encoding='utf-8' standalone='yes' ?>
<map>
    <boolean name="b" value="true" />
    <float name="f" value="1.0" />
    <int name="i" value="-1" />
    <long name="l" value="4294967296" />
    <string name="s">ä &lt;&amp;&gt;&#10;</string>
    <set name="set">
        <string>x</string>
        <string>y</string>
    </set>
</map>
"#;

struct Rig {
    folder: TempDir,
    main: HandlerThread,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { folder, main: HandlerThread::spawn("the-main-thread").unwrap() }
    }

    fn path(&self, ending: &str) -> PathBuf {
        self.folder.path().join(format!("p.xml{ending}"))
    }

    fn process(&self) -> SharedPreferences {
        let file = PreferenceFile::new(self.path(""));
        SharedPreferences(Store::load(file, self.main.handler().clone()).unwrap())
    }

    fn run_main_thread(&self) {
        let (done, wait) = mpsc::channel();
        self.main.handler().post(move || done.send(()).unwrap());
        wait.recv().unwrap();
    }
}

/// Any fault is an error.
fn parse(bytes: &[u8]) -> Result<Values, String> {
    let entries = xml::parse(&XmlText::decode(bytes))?;
    entries.left_out.map_or(Ok(entries.values), |(fault, _)| Err(fault))
}

fn keys(preferences: &SharedPreferences) -> String {
    preferences.all().into_keys().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_file_is_androids() {
    let rig = Rig::new();
    let set = BTreeSet::from(["y".to_owned(), "x".to_owned()]);
    let editor = rig.process().edit().put("b", true).put("f", 1.0).put("i", -1);
    editor.put("l", 1_i64 << 32).put("s", "ä <&>\n").put("set", set).commit().unwrap();

    assert_eq!(fs::read_to_string(rig.path("")).unwrap(), ANDROID_FILE);
    assert_eq!(fs::read_dir(&rig.folder).unwrap().count(), 1);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = parse(ANDROID_FILE.as_bytes()).unwrap();
    let windows = format!("\u{feff}{}", ANDROID_FILE.replace('\n', "\r\n"));
    let wide = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let latin =
        format!("\n{}", ANDROID_FILE.replace("utf-8", "ISO-8859-1").replace("true", "True"));
    let latin = latin.chars().map(|character| u8::try_from(character).unwrap()).collect();
    for bytes in
        [windows.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes), latin]
    {
        assert_eq!(parse(&bytes).as_ref(), Ok(&clean));
    }

    let old = "<map><!-- c --><null name='n'/><string name='e'/><float name='f' value='1.0E10'/>\
               <string name='s'>&#55357;&#56832;&#x1F600;<![CDATA[&]]></string></map>";
    let expected = [("e", "".into()), ("f", 1e10.into()), ("s", "😀😀&".into())];
    assert_eq!(parse(old.as_bytes()), Ok(expected.map(|(k, v)| (k.to_owned(), v)).into()));
}

#[test]
fn a_fault_in_the_file_has_its_place() {
    for (file, fault) in [
        ("", "1:1: the file ends before </map>"),
        ("<map>\n <int name='a' value='x'/></map>", "2:2: <int> cannot hold \"x\""),
        ("<map><int value='1'/></map>", "1:6: <int> has no name"),
        ("<map><string name='a'>b & c</string></map>", "1:25: this & starts no reference"),
        ("<map><string name='a'></map>", "1:6: <string> is not closed"),
        ("<map><set name='a'><set/></set></map>", "1:20: <set> is not a <string>"),
        ("<map><double name='a'/></map>", "1:6: <double> is not a type of preference"),
    ] {
        let found = parse(file.as_bytes()).unwrap_err();
        assert!(found.starts_with(fault), "{file}: {found}");
    }
}

#[test]
fn a_damaged_file_counts_as_empty_and_is_kept() {
    let rig = Rig::new();
    fs::write(rig.path(""), "<map><int name='a'").unwrap();
    let preferences = rig.process();
    assert_eq!(keys(&preferences), "");
    preferences.edit().put("b", 1).commit().unwrap();

    assert_eq!(keys(&rig.process()), "b");
    assert_eq!(fs::read_to_string(rig.path(".damaged")).unwrap(), "<map><int name='a'");
}

#[test]
fn an_odd_entry_costs_no_other_and_is_kept() {
    let deep = format!("<map name='x'>{}{}</map>", "<a>".repeat(100_000), "</a>".repeat(100_000));
    for odd in [
        &b"<string>nameless</string>"[..],
        b"<double name='x' value='1.5'/>",
        b"<int name='x' value='4294967296'/>",
        b"<long name='x'/>",
        b"<string name='x'>this & that</string>",
        b"<string name='x'>caf\xe9</string>",
        b"<string name='x'><b>bold</b></string>",
        b"<set name='x'><string><b>bold</b></string></set>",
        deep.as_bytes(),
    ] {
        let rig = Rig::new();
        let file =
            [b"<map><int name='a' value='7'/>", odd, b"<string name='b'>\x1b</string></map>"]
                .concat();
        fs::write(rig.path(""), &file).unwrap();
        rig.process().edit().put("c", 1).commit().unwrap();

        let after = rig.process();
        assert_eq!((keys(&after), after.get("a").unwrap()), ("a b c".into(), Some(7)));
        assert_eq!(after.get_or("b", String::new()).unwrap(), "\x1b");
        assert!(fs::read(rig.path(".damaged")).unwrap() == file);
    }
}

#[test]
fn a_reader_sees_each_version_however_quickly_they_come() {
    let rig = Rig::new();
    let (writer, reader) = (rig.process(), rig.process());
    for round in 10..30 {
        // The second file has the size of the one that the reader knows, and often its inode.
        writer.edit().put("round", 0).commit().unwrap();
        writer.edit().put("round", round).commit().unwrap();
        assert_eq!(reader.get("round").unwrap(), Some(round));
    }
}

#[test]
fn a_file_of_a_later_release_is_refused_and_never_replaced() {
    let rig = Rig::new();
    let preferences = rig.process();
    let newer = "<?xml version='1.0'?><map format='2'><novelty/></map>";
    fs::write(rig.path(""), newer).unwrap();
    let message = preferences.edit().put("b", 1).commit().unwrap_err().to_string();
    assert!(message.contains("p.xml: it has format 2"), "{message}");
    assert_eq!(fs::read_to_string(rig.path("")).unwrap(), newer);
}

#[test]
fn a_backup_wins_and_a_draft_does_not() {
    let rig = Rig::new();
    for (ending, key) in [("", "broken"), (".bak", "good"), (".new", "draft")] {
        fs::write(rig.path(ending), format!("<map><int name='{key}' value='1'/></map>")).unwrap();
    }
    assert_eq!(keys(&rig.process()), "good");
    assert!(!rig.path(".bak").exists());
}

#[test]
fn clear_goes_first_and_none_removes() {
    let rig = Rig::new();
    let preferences = rig.process();
    preferences.edit().put("old", 1).commit().unwrap();
    preferences.edit().put("a", 1).put("b", 1).put("c", 1).clear().commit().unwrap();
    preferences.edit().put_or_remove("a", None::<&str>).remove("b").commit().unwrap();
    assert_eq!(keys(&rig.process()), "c");

    assert_eq!(preferences.get_or("a", 7).unwrap(), 7);
    let wrong = preferences.get::<i64>("c").unwrap_err().to_string();
    assert_eq!(wrong, "The preference \"c\" is of type int, not long");
}

#[test]
fn without_a_change_nothing_is_written() {
    let rig = Rig::new();
    let preferences = rig.process();
    preferences.edit().remove("a").clear().commit().unwrap();
    assert!(!rig.path("").exists());

    let by_hand = "<map><float name='a' value='NaN'/></map>";
    fs::write(rig.path(""), by_hand).unwrap();
    preferences.edit().put("a", f32::NAN).commit().unwrap();
    preferences.edit().clear().put("a", f32::NAN).commit().unwrap();
    assert_eq!(fs::read_to_string(rig.path("")).unwrap(), by_hand);
}

#[test]
fn apply_changes_memory_at_once_and_the_file_later() {
    let rig = Rig::new();
    let (preferences, other) = (rig.process(), rig.process());
    let file = PreferenceFile::new(rig.path(""));
    let busy = file.lock().unwrap();
    for count in 1..=3 {
        preferences.edit().put("count", count).apply();
    }
    assert_eq!(preferences.get("count").unwrap(), Some(3));
    assert!(!other.contains("count"));

    drop(busy);
    queued_work::wait_to_finish();
    assert_eq!(other.get("count").unwrap(), Some(3));
}

#[test]
fn a_failed_write_is_reported_and_goes_with_the_next() {
    let rig = Rig::new();
    let preferences = rig.process();
    fs::create_dir(rig.path(".new")).unwrap();
    let error = preferences.edit().put("a", 1).commit().unwrap_err().to_string();
    assert!(error.contains("p.xml: "), "{error}");
    assert_eq!((keys(&preferences), keys(&rig.process())), ("a".into(), "".into()));

    fs::remove_dir(rig.path(".new")).unwrap();
    preferences.edit().commit().unwrap();
    assert_eq!(keys(&rig.process()), "a");
}

#[test]
fn listeners_hear_each_changed_key_on_the_main_thread() {
    let rig = Rig::new();
    let (preferences, (sender, heard)) = (rig.process(), mpsc::channel());
    preferences.edit().put("same", 1).commit().unwrap();
    let listener = preferences.register_listener(move |_, key| {
        let thread = thread::current();
        sender.send((key.unwrap_or("(clear)").to_owned(), thread)).unwrap();
    });
    preferences.edit().put("a", 1).put("b", 1).put("same", 1).remove("absent").commit().unwrap();
    rig.process().edit().put("foreign", 1).commit().unwrap();
    preferences.edit().clear().put("c", 1).commit().unwrap();
    rig.run_main_thread();
    drop(listener);
    preferences.edit().put("unheard", 1).commit().unwrap();
    rig.run_main_thread();

    let (changed, threads): (Vec<_>, Vec<_>) = heard.try_iter().unzip();
    assert_eq!(changed, ["a", "b", "foreign", "(clear)", "c"]);
    assert!(threads.iter().all(|thread| thread.name() == Some("the-main-thread")));
}

#[test]
fn deleting_empties_the_object_that_is_open() {
    let rig = Rig::new();
    let open = || SharedPreferences::open(rig.path(""), rig.main.handler()).unwrap();
    let preferences = open();
    assert_eq!(preferences, open());
    preferences.edit().put("a", 1).commit().unwrap();

    assert!(SharedPreferences::delete(rig.path("")).unwrap());
    assert!(!SharedPreferences::delete(rig.path("")).unwrap());
    assert_eq!(keys(&preferences), "");
}

fn any_text() -> impl Strategy<Value = String> {
    prop::collection::vec(any::<char>(), 0..8).prop_map(String::from_iter)
}

fn any_value() -> impl Strategy<Value = PreferenceValue> {
    prop_oneof![
        any::<i64>().prop_map(PreferenceValue::from),
        prop::num::f32::ANY.prop_map(PreferenceValue::from),
        any_text().prop_map(PreferenceValue::from),
        prop::collection::btree_set(any_text(), 0..3).prop_map(PreferenceValue::from),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(12),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_map_is_read_back_and_no_part_of_its_file_is(
        values in prop::collection::btree_map(any_text(), any_value(), 0..6),
        cut in any::<prop::sample::Index>(),
    ) {
        let file = xml::write(&values);
        prop_assert_eq!(parse(file.as_bytes()), Ok(values));
        prop_assert!(parse(&file.as_bytes()[..cut.index(file.len() - 1)]).is_err());
    }

    #[test]
    fn merged_edits_do_what_they_do_one_by_one(
        edits in prop::collection::vec((0..5, 0..3_u8, prop::option::of(0..3)), 1..8),
    ) {
        let start = Values::from([("0".to_owned(), 9.into()), ("other".to_owned(), 9.into())]);
        let (mut in_steps, mut at_once, mut merged) = (start.clone(), start, Edit::default());
        for (dice, key, value) in edits {
            let changes = [(key.to_string(), value.map(PreferenceValue::Int))].into();
            let edit = Edit { clear: dice == 0, changes };
            edit.apply_to(&mut in_steps);
            merged.append(edit);
        }
        merged.apply_to(&mut at_once);
        prop_assert_eq!(at_once, in_steps);
    }
}

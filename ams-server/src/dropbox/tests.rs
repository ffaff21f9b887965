use std::fs;
use std::time::Duration;

use proptest::collection::vec;
use tempfile::TempDir;

use super::*;
use crate::manager::IncidentTag;
use crate::manager::testing::check_cases;

const MINUTE: Duration = Duration::from_secs(60);
const BLOCK: usize = 4096;

fn open(home: &TempDir, limit: usize) -> DropBox {
    DropBox::open(home.path(), limit, |_| ())
}

fn incident(tag: IncidentTag, package: &str, text: impl ToString) -> Incident {
    Incident { tag, package: package.to_owned(), text: text.to_string() }
}

fn crash(package: &str, text: impl ToString) -> Incident {
    incident(IncidentTag::Crash, package, text)
}

fn entries(dropbox: &DropBox) -> Vec<DropBoxEntry> {
    let first = dropbox.next_entry(None, 0);
    std::iter::successors(first, |last| dropbox.next_entry(None, last.id)).collect()
}

/// The first line of each entry.
fn texts(dropbox: &DropBox) -> Vec<String> {
    entries(dropbox).iter().map(|entry| entry.text.lines().next().unwrap().to_owned()).collect()
}

#[test]
fn a_loop_is_thinned_out_and_what_was_dropped_is_counted() {
    let home = TempDir::new().unwrap();
    let (dropbox, start) = (open(&home, 1 << 20), Instant::now());
    (0..6).for_each(|number| dropbox.add(crash("org.a", number), start));
    assert_eq!(dropbox.next_due(), None);
    (6..100).for_each(|number| dropbox.add(crash("org.a", number), start));
    dropbox.add(crash("org.b", "other"), start);
    dropbox.add(incident(IncidentTag::Anr, "org.a", "hang"), start);
    assert_eq!(texts(&dropbox), ["0", "1", "2", "3", "4", "5", "other", "hang"]);
    assert_eq!(dropbox.next_due(), Some(start + 10 * MINUTE));

    dropbox.count_dropped(start + 10 * MINUTE);
    (100..103).for_each(|number| dropbox.add(crash("org.a", number), start + 29 * MINUTE));
    dropbox.count_dropped(start + 30 * MINUTE);
    assert_eq!(dropbox.next_due(), None);
    (103..110).for_each(|number| dropbox.add(crash("org.a", number), start + 50 * MINUTE));
    dropbox.flush();
    let calm = ["103", "104", "105", "106", "107", "108", "Dropped-Count: 1"];
    let expected = [&["Dropped-Count: 94", "100", "Dropped-Count: 2"][..], &calm].concat();
    assert_eq!(texts(&dropbox)[8..], expected);
    assert_eq!(entries(&dropbox)[8].dropped_count, 94);
    assert_eq!(dropbox.next_entry(Some("anr"), 0).unwrap().text, "hang");
    assert_eq!(dropbox.next_entry(None, i64::MAX), None);
}

#[test]
fn a_long_loop_pushes_out_only_its_own_crashes_and_their_files() {
    let home = TempDir::new().unwrap();
    let (dropbox, start) = (open(&home, 32 * BLOCK), Instant::now());
    dropbox.add(crash("org.b", "other"), start);
    dropbox.add(incident(IncidentTag::Rollback, "org.a", "rolled back"), start);
    (0..12).for_each(|hour| dropbox.add(crash("org.a", hour), start + hour * 60 * MINUTE));
    assert_eq!(texts(&dropbox), ["other", "rolled back", "9", "10", "11"]);
    assert_eq!(read_dropbox(home.path()).unwrap(), entries(&dropbox));
}

#[test]
fn the_room_is_never_exceeded_and_only_the_largest_share_makes_way_for_another() {
    const LIMIT: usize = 64;
    check_cases(64, vec((0..20_u8, 0..2_u8, 1..=4_usize), 0..200), |additions| {
        let mut index = Index::new(LIMIT);
        let mut kept: BTreeMap<i64, (u8, usize)> = BTreeMap::new();
        let bytes_of = |kept: &BTreeMap<_, (u8, usize)>, package| -> usize {
            kept.values().filter(|it| it.0 == package).map(|it| it.1).sum()
        };
        for (package, tag, bytes) in additions {
            let (id, package_name, tag) = (index.next_id(), package.to_string(), tag.to_string());
            let entry = DropBoxEntry { id, package_name, tag, ..DropBoxEntry::default() };
            for gone in index.add(&entry, bytes) {
                let (loser, total) = (kept[&gone].0, kept.values().map(|it| it.1).sum::<usize>());
                let is_largest = (0..20).all(|it| bytes_of(&kept, it) <= bytes_of(&kept, loser));
                assert!(loser == package || (is_largest && total + bytes > LIMIT));
                kept.remove(&gone);
            }
            kept.insert(id, (package, bytes));
            assert!(kept.values().map(|it| it.1).sum::<usize>() <= LIMIT);
            assert!(bytes_of(&kept, package) <= LIMIT / 8);
        }
        let listed = std::iter::successors(index.next(None, 0), |id| index.next(None, *id));
        assert!(listed.eq(kept.keys().copied()));
    });
}

#[test]
fn the_order_outlasts_a_wrong_clock_a_damaged_file_and_a_newer_one() {
    let home = TempDir::new().unwrap();
    let folder = home.path().join("dropbox");
    fs::create_dir(&folder).unwrap();
    let future = r#"{"format": 1, "time_ms": 9000000000000, "tag": "crash", "package": "org.a",
        "dropped": 0, "text": "future"}"#;
    let files = [1, 2, 3].map(|id| folder.join(format!("000000000{id}.json")));
    for (file, text) in files.iter().zip([future, "{\"form", r#"{"format": 2}"#]) {
        fs::write(file, text).unwrap();
    }
    let dropbox = open(&home, 1 << 20);
    dropbox.add(crash("org.a", "é".repeat(MAX_TEXT_BYTES)), Instant::now());
    dropbox.flush();

    let kept = entries(&open(&home, 1 << 20));
    assert_eq!(kept.iter().map(|entry| entry.id).collect::<Vec<_>>(), [1, 4]);
    assert!(
        kept[0].time_millis > kept[1].time_millis && kept[1].text.ends_with("é\n[[TRUNCATED]]")
    );
    assert_eq!(files.map(|file| file.exists()), [true, false, true]);
}

#[test]
fn what_cannot_be_stored_is_read_from_memory_and_stored_later() {
    let home = TempDir::new().unwrap();
    let obstacle = home.path().join("dropbox");
    fs::write(&obstacle, "").unwrap();
    let dropbox = open(&home, 1 << 20);
    dropbox.add(crash("org.a", "first"), Instant::now());
    assert_eq!(texts(&dropbox), ["first"]);
    fs::remove_file(obstacle).unwrap();
    dropbox.flush();
    assert_eq!(texts(&open(&home, 1 << 20)), ["first"]);
}

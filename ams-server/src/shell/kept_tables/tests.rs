use serde_json::json;

use super::*;

const TABLE: Table = Table::UriGrants;

#[test]
fn the_last_of_many_changes_is_what_comes_back() {
    let home = tempfile::tempdir().unwrap();
    let tables = KeptTables::open(home.path()).unwrap();
    for number in 0..500 {
        tables.put(TABLE, "gone", Some(json!(number)));
        tables.put(TABLE, "a \"key\"\n", Some(json!(number)));
    }
    tables.put(TABLE, "gone", None);
    tables.flush();
    let rows = KeptTables::open(home.path()).unwrap().rows(TABLE);
    assert_eq!(json!(rows), json!({"a \"key\"\n": 499}));
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
}

#[test]
fn a_change_that_could_not_be_stored_is_tried_again() {
    let home = tempfile::tempdir().unwrap();
    let obstacle = home.path().join("uri-grants.journal");
    let tables = KeptTables::open(home.path()).unwrap();
    fs::create_dir(&obstacle).unwrap();
    tables.put(TABLE, "key", Some(json!(1)));
    tables.flush();
    fs::remove_dir(obstacle).unwrap();
    tables.flush();
    assert_eq!(KeptTables::open(home.path()).unwrap().rows(TABLE).len(), 1);
}

#[test]
fn a_newer_file_is_refused_and_a_damaged_one_is_set_aside() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join(TABLE.file_name());
    fs::write(&path, r#"{"format": 2}"#).unwrap();
    let error = KeptTables::open(home.path()).unwrap_err().to_string();
    assert!(error.contains("uri-grants.json: it has format 2"), "{error}");

    let damaged = [("damaged-1", r#"{"format": 1, "ro"#), ("damaged-2", r#"{"rows": {}}"#)];
    for (_, text) in damaged {
        fs::write(&path, text).unwrap();
        assert!(KeptTables::open(home.path()).unwrap().rows(TABLE).is_empty());
    }
    for (extension, text) in damaged {
        assert_eq!(fs::read_to_string(path.with_extension(extension)).unwrap(), text);
    }
}

#[test]
fn a_file_reads_the_same_however_an_editor_saved_it() {
    let home = tempfile::tempdir().unwrap();
    let text = "\u{feff}{\"format\": 1,\r\n\"rows\": {\"é\": 1}}\r\n";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide] {
        fs::write(home.path().join(TABLE.file_name()), bytes).unwrap();
        assert_eq!(json!(KeptTables::open(home.path()).unwrap().rows(TABLE)), json!({"é": 1}));
    }
}

fn rows_after_a_crash(tables: &KeptTables, home: &Path) -> Value {
    tables.wait_for_writers();
    json!(KeptTables::open(home).unwrap().rows(TABLE))
}

#[test]
fn a_change_writes_only_itself_and_outlasts_a_crash() {
    let home = tempfile::tempdir().unwrap();
    let (file, journal) =
        (home.path().join("uri-grants.json"), home.path().join("uri-grants.journal"));
    let tables = KeptTables::open(home.path()).unwrap();
    tables.put(TABLE, "large", Some(json!("x".repeat(1 << 20))));
    tables.flush();
    let before = fs::read(&file).unwrap();
    tables.put(TABLE, "small", Some(json!(1)));
    tables.put(TABLE, "large", None);
    assert_eq!(rows_after_a_crash(&tables, home.path()), json!({"small": 1}));
    assert!(fs::read(&file).unwrap() == before && fs::metadata(&journal).unwrap().len() < 64);
}

#[test]
fn a_journal_does_not_outgrow_its_table_for_long() {
    let home = tempfile::tempdir().unwrap();
    let tables = KeptTables::open(home.path()).unwrap();
    for number in 0..12 {
        tables.put(TABLE, "key", Some(json!([number, "x".repeat(20_000)])));
        assert_eq!(rows_after_a_crash(&tables, home.path())["key"][0], number);
        let journal = fs::metadata(home.path().join("uri-grants.journal"));
        assert!(journal.map_or(0, |it| it.len()) <= SMALL_JOURNAL_BYTES as u64);
    }
}

#[test]
fn a_journal_counts_up_to_a_torn_or_damaged_line_and_a_newer_one_is_refused() {
    for (rest, is_damaged) in [("[\"b\",2", false), ("[\"b\"\n[\"c\",3]\n", true)] {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("uri-grants.journal");
        fs::write(&path, format!("{{\"format\":1}}\n[\"a\",1]\n{rest}")).unwrap();
        let tables = KeptTables::open(home.path()).unwrap();
        tables.put(TABLE, "d", Some(json!(4)));
        assert_eq!(rows_after_a_crash(&tables, home.path()), json!({"a": 1, "d": 4}));
        assert_eq!(path.with_extension("damaged-1").exists(), is_damaged);

        fs::write(&path, "{\"format\":2}\n").unwrap();
        let error = KeptTables::open(home.path()).unwrap_err().to_string();
        assert!(error.contains("uri-grants.journal: it has format 2"), "{error}");
    }
}

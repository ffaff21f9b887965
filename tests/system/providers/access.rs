//! What another app may do with a provider.

use super::{READER, ask, install_reader, query, resolver};
use crate::harness::{System, manifest};

const READ: &str = "org.vault.READ";
const WRITE: &str = "org.vault.WRITE";
const POST: &str = "org.vault.POST";

fn with_reader(permissions: &[&str]) -> System {
    let providers = r#"
        <provider android:name=".Private" android:authorities="private"/>
        <provider android:name=".Vault" android:authorities="vault" android:exported="true"
            android:readPermission="org.vault.READ" android:writePermission="org.vault.WRITE">
          <path-permission android:path="/inbox" android:writePermission="org.vault.POST"/>
        </provider>
        <provider android:name=".Open" android:authorities="open" android:exported="true">
          <path-permission android:pathPrefix="/secret" android:readPermission="org.vault.READ"/>
        </provider>"#;
    let defined = [READ, WRITE, POST].map(|name| format!(r#"<permission android:name="{name}"/>"#));
    let head = defined.concat() + "<application>";
    let system = System::boot();
    system.install_stand_in(&manifest("org.vault", providers).replace("<application>", &head));
    install_reader(&system, permissions);
    system
}

/// Each case gives what the reader does, where, and a part of what it sees.
fn check(system: &System, cases: &[(&str, &str, &str)]) {
    for (method, uri, expected) in cases {
        let saw = ask(system, "reader", method, uri);
        assert!(saw.contains(expected), "{method} {uri}: {saw}");
    }
}

#[test]
fn without_any_access_a_provider_is_not_even_started() {
    let system = with_reader(&[]);
    let saw = ask(&system, "reader", "query", "vault");
    let pid = system.pid_of(READER).unwrap();
    let expected = format!(
        "Permission Denial: opening provider org.vault.Vault from test.reader (pid={pid}, \
         uid=10001) requires {READ} or {WRITE}"
    );
    assert_eq!(saw, expected);
    check(&system, &[("call", "private", "that is not exported from UID 10000")]);
    assert_eq!(system.pid_of("org.vault"), None);
}

#[test]
fn a_path_permission_closes_a_part_of_an_open_provider() {
    check(
        &with_reader(&[]),
        &[
            ("query", "open/public", "ok"),
            ("insert", "open/secret", "ok"),
            ("query", "open/secret/1", "requires org.vault.READ"),
            ("query", "open//secret", "requires org.vault.READ"),
        ],
    );
}

#[test]
fn reading_and_writing_are_separate() {
    let (no_read, no_write) = ("requires org.vault.READ", "requires org.vault.WRITE");
    let no_file = "No files supported";
    let system = with_reader(&[READ]);
    check(&system, &[("query", "vault", "ok"), ("call", "vault", "ok"), ("r", "vault", no_file)]);
    check(
        &system,
        &["insert", "bulk", "update", "delete", "w", "rw"].map(|it| (it, "vault", no_write)),
    );

    let system = with_reader(&[WRITE]);
    check(
        &system,
        &["insert", "bulk", "update", "delete", "call", "type"].map(|it| (it, "vault", "ok")),
    );
    check(
        &system,
        &[("query", "vault", no_read), ("r", "vault", no_read), ("wa", "vault", no_file)],
    );
}

#[test]
fn a_batch_runs_nothing_unless_all_of_it_is_allowed() {
    let system = with_reader(&[POST]);
    check(
        &system,
        &[("insert", "vault/inbox", "ok"), ("batch", "vault", "requires org.vault.WRITE")],
    );
    assert_eq!(query(&resolver(&system), "vault").count(), 1);
}

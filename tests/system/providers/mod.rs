//! Content providers across real processes.

mod access;
mod cancellation;
mod command;
mod cursors;
mod grants;
mod observers;
mod processes;
mod resolver;
mod sqlite;

use bindery_app::content::{ContentResolver, Cursor, Query};
use bindery_proto::Uri;

use crate::harness::{System, example, manifest};

const LIBRARY: &str = "test.library";
const READER: &str = "test.reader";
const NOTES: &str = "org.notes";

/// The provider `library`, and beside it in the same process the agent `librarian`.
fn install_library(system: &System) {
    let providers = r#"
        <provider android:name="test.providers.Library" android:authorities="library"
            android:exported="true"/>
        <provider android:name="test.providers.Agent" android:authorities="librarian"/>"#;
    system.install_test_app(&manifest(LIBRARY, providers));
}

/// The provider `books` on SQLite, and beside it in the same process the agent `bookseller`.
fn install_books(system: &System) {
    let providers = r#"
        <provider android:name="test.sqlite.Books" android:authorities="books"
            android:exported="true"/>
        <provider android:name="test.providers.Agent" android:authorities="bookseller"/>"#;
    system.install_executable(&manifest("test.books", providers), &example("sqlite-apps"));
}

/// The agent `reader`, in an app that asks for these permissions.
fn install_reader(system: &System, permissions: &[&str]) {
    let agent = r#"<provider android:name="test.providers.Agent" android:authorities="reader"/>"#;
    let wanted = permissions.iter().map(|it| format!(r#"<uses-permission android:name="{it}"/>"#));
    let head = wanted.chain(["<application>".to_owned()]).collect::<String>();
    system.install_test_app(&manifest(READER, agent).replace("<application>", &head));
}

/// A stand-in with the authorities `notes` and `memos`.
fn install_notes(system: &System) {
    let provider = r#"<provider android:name=".Notes" android:authorities="notes;memos"
        android:exported="true"/>"#;
    system.install_stand_in(&manifest(NOTES, provider));
}

fn uri(rest: &str) -> Uri {
    Uri::parse(&format!("content://{rest}"))
}

fn resolver(system: &System) -> ContentResolver {
    ContentResolver::new(&system.connect()).unwrap()
}

#[track_caller]
fn query(resolver: &ContentResolver, rest: &str) -> Cursor {
    resolver.query(&uri(rest), &Query::new()).unwrap().unwrap()
}

/// What an agent sees when it uses a provider: `ok`, or an error.
#[track_caller]
fn ask(system: &System, agent: &str, method: &str, rest: &str) -> String {
    let answer = resolver(system).call(&uri(agent), method, Some(uri(rest).as_str()), None);
    answer.unwrap().unwrap().get("saw").unwrap()
}

//! The witness app. `.ci/promises` builds it against each release and against today's crates, so it
//! uses only what the first release had.

mod errands;
mod screens;

use bindery_app::prelude::*;
use bindery_sqlite::{Contract, Schema, SqliteProvider, Table};

fn main() -> ExitCode {
    App::new()
        .activity::<screens::Paint>(".Paint")
        .activity::<screens::Counter>(".Counter")
        .service::<errands::Errands>(".Errands")
        .receiver::<Signer>(".Signer")
        .provider::<SqliteProvider<Notes>>(".Notes")
        .run()
}

/// Adds its package to the result of a broadcast.
#[derive(Default)]
struct Signer;

impl BroadcastReceiver for Signer {
    fn on_receive(&mut self, cx: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let so_far = broadcast.result_data().unwrap_or_default().to_owned();
        broadcast.set_result_data(Some(format!("{so_far}signed by {}", cx.package_name())));
        Ok(())
    }
}

struct Notes;

impl Contract for Notes {
    const DATABASE: &str = "notes.db";

    fn schema() -> Schema {
        Schema::new().step(
            "CREATE TABLE notes (_id INTEGER PRIMARY KEY, body TEXT);
             CREATE VIEW many AS
                 WITH RECURSIVE n(_id) AS (SELECT 0 UNION ALL SELECT _id + 1 FROM n LIMIT 3000)
                 SELECT _id, zeroblob(1000) AS padding FROM n",
        )
    }

    /// `many` is more than one window of a cursor holds.
    fn tables() -> Vec<Table> {
        ["notes", "many"].map(Table::new).into()
    }
}

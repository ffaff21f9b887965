//! Decides whether a caller's SQL keeps to the shared columns of one table.
//!
//! The SQL is compiled, and never run, in an empty database that has nothing but those columns,
//! under SQLite's authorizer. On the real database the authorizer could not tell the caller's reads
//! from those of the app's own views, triggers and virtual tables. The likeness of a table has
//! another name than the table, so no subquery can make sense in both databases.

use std::sync::{Arc, Mutex};

use bindery_app::{Error, Result};
use rusqlite::Connection;
use rusqlite::config::DbConfig;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};

use crate::clause::Clauses;
use crate::error::from_sqlite;
use crate::lock;
use crate::table::{Table, quoted};

/// Those that change nothing, tell nothing of the database, and end soon. SQLite cannot be
/// interrupted inside a function, which rules out `instr`, `replace` and `trim`: they are quadratic.
const FUNCTIONS: &str = "abs avg char coalesce concat concat_ws count current_date current_time \
    current_timestamp date datetime dense_rank glob group_concat hex if ifnull iif julianday length \
    like lower match max min nullif octet_length quote random rank round row_number sign strftime \
    string_agg substr substring sum time timediff total typeof unicode unixepoch upper";

pub(crate) struct Vetter {
    likenesses: Mutex<Connection>,
}

impl Vetter {
    pub(crate) fn new(tables: &[Table]) -> rusqlite::Result<Self> {
        let connection = Connection::open_in_memory()?;
        // Or a hidden column in double quotes would pass here as a string.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
        for table in tables {
            // With no rowid, which would be one more column to select by.
            let (name, columns) = (quoted(&likeness(table)), table.column_list());
            connection.execute_batch(&format!(
                "CREATE TABLE {name} ({columns}, PRIMARY KEY ({})) WITHOUT ROWID",
                quoted(&table.columns[0])
            ))?;
        }
        Ok(Vetter { likenesses: Mutex::new(connection) })
    }

    pub(crate) fn vet(&self, table: &Table, clauses: &Clauses) -> Result<()> {
        if clauses.is_empty() {
            return Ok(());
        }
        let refusal = Arc::new(Mutex::new(None));
        let mut rules = Rules { table: likeness(table), selects: 0, refusal: Arc::clone(&refusal) };
        let source = format!("{} AS {}", quoted(&rules.table), quoted(&table.name));

        let mut connection = lock(&self.likenesses);
        let authorize = move |context: AuthContext<'_>| rules.authorize(context.action);
        connection.authorizer(Some(authorize)).map_err(from_sqlite)?;
        let compiled = connection.prepare(&clauses.select_from(&source)).map(drop);
        let reason = match (lock(&refusal).take(), compiled) {
            (None, Ok(())) => return Ok(()),
            (Some(refusal), _) => refusal,
            (None, Err(error)) => from_sqlite(error).to_string(),
        };
        Err(Error::IllegalArgument(format!("Invalid SQL for {}: {reason}", table.path)))
    }
}

fn likeness(table: &Table) -> String {
    format!("the shared columns of {}", table.path)
}

struct Rules {
    table: String,
    selects: usize,
    refusal: Arc<Mutex<Option<String>>>,
}

impl Rules {
    fn authorize(&mut self, action: AuthAction<'_>) -> Authorization {
        let refusal = match action {
            AuthAction::Select if self.selects == 0 => {
                self.selects += 1;
                return Authorization::Allow;
            }
            AuthAction::Read { table_name, .. } if table_name == self.table => {
                return Authorization::Allow;
            }
            AuthAction::Function { function_name } => {
                if FUNCTIONS.split(' ').any(|name| name.eq_ignore_ascii_case(function_name)) {
                    return Authorization::Allow;
                }
                format!("the function {function_name} is not allowed")
            }
            _ => "subqueries and other tables are not allowed".into(),
        };
        lock(&self.refusal).get_or_insert(refusal);
        Authorization::Deny
    }
}

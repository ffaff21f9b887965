//! `bindery content`: reads and changes a provider's data, with Android's options and output.

mod binding;

use std::convert::Infallible;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use bindery_app::UserHandle;
use bindery_app::content::{ContentResolver, Cursor, OpenMode, Query, Selection};
use bindery_proto::{Bundle, Printable, Uri};

use self::binding::Binding;
use crate::output::{complain, show_file};
use crate::system::{System, UserArg};

/// Read and change the data of content providers
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery content query --uri content://org.example.notes/notes")]
pub(crate) struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Print rows
    #[command(
        after_help = "Example:\n  bindery content query --uri content://org.example.notes/notes \
        --projection title:stars --where \"stars > 2\" --sort \"title DESC\""
    )]
    Query {
        #[command(flatten)]
        target: Target,
        /// The columns to print, separated by colons
        #[arg(long, value_name = "COLUMNS", value_delimiter = ':', value_parser = parse_column)]
        projection: Option<Vec<String>>,
        #[command(flatten)]
        rows: Rows,
        /// The order of the rows
        #[arg(long, value_name = "ORDER")]
        sort: Option<String>,
    },
    /// Add a row
    #[command(
        after_help = "Example:\n  bindery content insert --uri content://org.example.notes/notes \
        --bind title:s:Milk --bind stars:i:3"
    )]
    Insert {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        values: Values,
    },
    /// Change rows
    #[command(
        after_help = "Example:\n  bindery content update --uri content://org.example.notes/notes \
        --bind stars:i:5 --where \"title = 'Milk'\""
    )]
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        values: Values,
        #[command(flatten)]
        rows: Rows,
    },
    /// Remove rows
    #[command(
        after_help = "Example:\n  bindery content delete --uri content://org.example.notes/notes/1"
    )]
    Delete {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        rows: Rows,
    },
    /// Run a method of the provider's own
    #[command(after_help = "Example:\n  bindery content call --uri content://org.example.notes \
        --method export --arg all")]
    Call {
        #[command(flatten)]
        target: Target,
        /// The method's name
        #[arg(long)]
        method: String,
        /// Its argument
        #[arg(long, allow_hyphen_values = true)]
        arg: Option<String>,
        /// A value for its extras, with the types of `insert --bind`
        #[arg(long, value_name = "KEY:TYPE:VALUE")]
        extra: Vec<Binding>,
    },
    /// Copy a provider's file to standard output
    #[command(
        after_help = "Example:\n  bindery content read --uri content://org.example.notes/pictures/1 > 1.png"
    )]
    Read {
        #[command(flatten)]
        target: Target,
    },
    /// Copy standard input to a provider's file
    #[command(
        after_help = "Example:\n  bindery content write --uri content://org.example.notes/pictures/1 < 1.png"
    )]
    Write {
        #[command(flatten)]
        target: Target,
    },
    /// Print the MIME type of a URI
    #[command(
        after_help = "Example:\n  bindery content gettype --uri content://org.example.notes/notes/1"
    )]
    Gettype {
        #[command(flatten)]
        target: Target,
    },
}

#[derive(Debug, clap::Args)]
struct Target {
    /// What to reach: content://AUTHORITY/PATH
    #[arg(long, value_parser = parse_uri)]
    uri: Uri,
    #[command(flatten)]
    user: UserArg,
}

#[derive(Debug, clap::Args)]
struct Rows {
    /// Which rows, in the provider's language: usually SQL
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: Option<String>,
}

#[derive(Debug, clap::Args)]
struct Values {
    /// A column's value. TYPE is s (string), b (boolean), i (int), l (long), f (float), d (double)
    /// or n (null)
    #[arg(long, value_name = "COLUMN:TYPE:VALUE", required = true)]
    bind: Vec<Binding>,
}

impl Rows {
    fn selection(&self) -> Selection {
        Selection { clause: self.condition.clone(), ..Selection::default() }
    }
}

/// Android allows spaces around the colons.
fn parse_column(text: &str) -> Result<String, Infallible> {
    Ok(text.trim().to_owned())
}

fn parse_uri(text: &str) -> Result<Uri, &'static str> {
    let uri = Uri::parse(text);
    let has_authority = uri.authority().is_some_and(|authority| !authority.is_empty());
    if uri.scheme() == Some("content") && has_authority {
        Ok(uri)
    } else {
        Err("expected content://AUTHORITY/PATH")
    }
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let Target { uri, user } = self.action.target();
        let system = System::connect()?;
        let resolver = ContentResolver::for_user(system.process(), UserHandle::new(user.id()))?;
        match self.action.run(&resolver, uri) {
            Ok(()) => Ok(ExitCode::SUCCESS),
            // Our own input or output has failed, and not the provider.
            Err(error) if error.is::<io::Error>() => Err(error),
            Err(error) => {
                let authority = Printable(uri.authority().unwrap_or_default());
                let cause = Printable(error);
                complain(format_args!("Error while accessing provider:{authority}\n{cause}"));
                Ok(ExitCode::FAILURE)
            }
        }
    }
}

impl Action {
    fn target(&self) -> &Target {
        match self {
            Action::Query { target, .. }
            | Action::Insert { target, .. }
            | Action::Update { target, .. }
            | Action::Delete { target, .. }
            | Action::Call { target, .. }
            | Action::Read { target }
            | Action::Write { target }
            | Action::Gettype { target } => target,
        }
    }

    fn run(&self, resolver: &ContentResolver, uri: &Uri) -> Result<()> {
        match self {
            Action::Query { projection, rows, sort, .. } => {
                let (projection, sort_order) = (projection.clone(), sort.clone());
                let query = Query {
                    projection,
                    selection: rows.selection(),
                    sort_order,
                    ..Query::default()
                };
                print_rows(resolver.query(uri, &query)?.ok_or_else(|| no_provider(uri))?)?;
            }
            Action::Insert { values, .. } => {
                resolver.insert(uri, &binding::content_values(&values.bind))?;
            }
            Action::Update { values, rows, .. } => {
                resolver.update(uri, &binding::content_values(&values.bind), &rows.selection())?;
            }
            Action::Delete { rows, .. } => {
                resolver.delete(uri, &rows.selection())?;
            }
            Action::Call { method, arg, extra, .. } => {
                let extras: Option<Bundle> = (!extra.is_empty()).then(|| binding::bundle(extra));
                print_result(resolver.call(uri, method, arg.as_deref(), extras.as_ref())?)?;
            }
            Action::Read { .. } => show_file(resolver.open_file(uri, OpenMode::Read)?)?,
            Action::Write { .. } => {
                io::copy(&mut io::stdin(), &mut resolver.open_file(uri, OpenMode::Write)?)?;
            }
            Action::Gettype { .. } => print_result(resolver.get_type(uri)?)?,
        }
        Ok(())
    }
}

fn no_provider(uri: &Uri) -> anyhow::Error {
    let authority = uri.authority().unwrap_or_default();
    anyhow!("Could not find provider: {authority}; `bindery dumpsys package` lists those installed")
}

fn print_rows(mut cursor: Cursor) -> Result<()> {
    let mut output = BufWriter::new(io::stdout().lock());
    if cursor.count() == 0 {
        writeln!(output, "No result found.")?;
    }
    for row in 0..cursor.count() {
        cursor.move_to_position(row)?;
        writeln!(output, "Row: {row} {}", cursor.row_text()?)?;
    }
    Ok(output.flush()?)
}

fn print_result(result: Option<impl ToString>) -> io::Result<()> {
    let text = result.map_or_else(|| "null".to_owned(), |result| result.to_string());
    writeln!(io::stdout(), "Result: {}", Printable(text))
}

//! Providers that make large results, misbehave at their start, or act as a client on request.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::{Barrier, OnceLock};
use std::time::{Duration, Instant};
use std::{process, thread};

use bindery_app::content::{
    Cell, ContentObserver, ContentProviderOperation, ContentValues, CursorSource, OpenMode,
    ProviderInfo, is_query_cancelled,
};
use bindery_app::prelude::*;

/// Where two threads of the process wait for each other.
static MEETING: Barrier = Barrier::new(2);

pub(crate) fn register(app: App) -> App {
    app.application::<Patient>("test.providers.Patient")
        .provider::<Library>("test.providers.Library")
        .provider::<Agent>("test.providers.Agent")
        .provider::<Unsteady>("test.providers.Unsteady")
        .provider::<Stuck>("test.providers.Stuck")
}

/// An Application whose onCreate lasts until a call of `meet` has arrived.
#[derive(Default)]
struct Patient;

impl Application for Patient {
    fn on_create(&mut self, _: &mut ApplicationContext<Self>) -> Result<()> {
        MEETING.wait();
        Ok(())
    }
}

/// Serves `/matrix/<rows>`, `/lazy/<rows>`, `/blob/<bytes>`, `/thread`, `/die`, `/endless`, and files.
#[derive(Default)]
struct Library {
    files: PathBuf,
}

const COLUMNS: [&str; 3] = ["_id", "title", "rating"];

fn book(row: usize, column: usize) -> Cell<'static> {
    match column {
        0 => Cell::Integer(row as i64),
        1 => Cell::from(format!("The book on shelf number {row}")),
        _ => Cell::Real(row as f64 / 4.0),
    }
}

/// Rows that exist only while they are read.
struct Lazy {
    columns: [String; 3],
    count: usize,
}

impl CursorSource for Lazy {
    fn column_names(&self) -> &[String] {
        &self.columns
    }

    fn count(&self) -> usize {
        self.count
    }

    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        Ok(book(row, column))
    }
}

impl Drop for Lazy {
    fn drop(&mut self) {
        log::info!("closed the cursor of {} rows", self.count);
    }
}

fn single(cell: Cell<'_>) -> Result<Cursor> {
    let mut matrix = MatrixCursor::new(["value"]);
    matrix.add_row([cell])?;
    Ok(matrix.into())
}

fn this_thread() -> String {
    format!("{} {:?}", process::id(), thread::current().id())
}

impl ContentProvider for Library {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.files = context.files_dir()?;
        Ok(())
    }

    fn query(&self, uri: &Uri, _: &Query) -> Result<Cursor> {
        let count = uri.id().and_then(|id| id.try_into().ok()).unwrap_or(0);
        match uri.path_segments().first().map_or("", AsRef::as_ref) {
            "matrix" => {
                let mut matrix = MatrixCursor::new(COLUMNS);
                for row in 0..count {
                    matrix.add_row([0, 1, 2].map(|column| book(row, column)))?;
                }
                Ok(matrix.into())
            }
            "lazy" => Ok(Lazy { columns: COLUMNS.map(String::from), count }.into()),
            "blob" => single(vec![7; count].into()),
            "thread" => single(this_thread().into()),
            "die" => {
                exit_the_first_time(self.files.join("queried"))?;
                single("survived".into())
            }
            "endless" => {
                log::info!("the search has begun");
                while !is_query_cancelled() {
                    thread::sleep(Duration::from_millis(1));
                }
                log::info!("the search was given up");
                Err(Error::other("given up"))
            }
            "panic" => panic!("the shelf fell over"),
            _ => Err(Error::IllegalArgument(format!("Unknown URI {uri}"))),
        }
    }

    fn insert(&self, _: &Uri, _: &ContentValues) -> Result<Option<Uri>> {
        exit_the_first_time(self.files.join("inserted"))?;
        Ok(None)
    }

    fn get_type(&self, _: &Uri) -> Result<Option<String>> {
        Ok(Some("vnd.android.cursor.dir/book".into()))
    }

    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        if method == "meet" {
            MEETING.wait();
            return Ok(None);
        }
        Ok(Some(extras.cloned().unwrap_or_default().with(method, arg.unwrap_or_default())))
    }

    fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<File> {
        let id = uri.id().ok_or_else(|| Error::IllegalArgument(format!("{uri} has no id")))?;
        Ok(mode.options().open(self.files.join(id.to_string()))?)
    }
}

fn exit_the_first_time(marker: PathBuf) -> Result<()> {
    if !marker.exists() {
        fs::write(marker, "")?;
        process::exit(1);
    }
    Ok(())
}

/// Its first process ends before it is published.
#[derive(Default)]
struct Unsteady;

impl ContentProvider for Unsteady {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        exit_the_first_time(context.files_dir()?.join("created"))
    }
}

/// It is never published.
#[derive(Default)]
struct Stuck;

impl ContentProvider for Stuck {
    fn on_create(&mut self, _: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        loop {
            thread::park();
        }
    }
}

/// Uses the provider at the URI `arg` as its own app, and answers with what it `saw`.
#[derive(Default)]
struct Agent {
    context: Option<Arc<dyn Context>>,
    cursor: std::sync::Mutex<Option<Cursor>>,
    observer: OnceLock<ContentObserver>,
}

impl ContentProvider for Agent {
    fn on_create(&mut self, context: &Arc<dyn Context>, _: &ProviderInfo) -> Result<()> {
        self.context = Some(context.clone());
        Ok(())
    }

    fn call(&self, method: &str, arg: Option<&str>, _: Option<&Bundle>) -> Result<Option<Bundle>> {
        let saw = self.act(method, &Uri::parse(arg.unwrap_or_default()));
        Ok(Some(Bundle::new().with("saw", saw.unwrap_or_else(|error| error.to_string()))))
    }
}

impl Agent {
    fn act(&self, method: &str, uri: &Uri) -> Result<String> {
        let context = self.context.as_ref().expect("onCreate has run");
        let resolver = context.content_resolver()?;
        let read = IntentFlags::GRANT_READ_URI_PERMISSION;
        let query =
            || resolver.query(uri, &Query::new())?.ok_or_else(|| Error::other("no provider"));
        let values = ContentValues::new().with("by", "agent");
        match method {
            "query" => drop(query()?),
            "insert" => drop(resolver.insert(uri, &values)?),
            "bulk" => drop(resolver.bulk_insert(uri, &[values])?),
            "update" => drop(resolver.update(uri, &values, &Selection::ALL)?),
            "delete" => drop(resolver.delete(uri, &Selection::ALL)?),
            "call" => drop(resolver.call(uri, "anything", None, None)?),
            "type" => drop(resolver.get_type(uri)?),
            "batch" => {
                let inbox = ContentProviderOperation::insert(uri.with_appended_path("inbox"));
                resolver.apply_batch(&[inbox, ContentProviderOperation::delete(uri.clone())])?;
            }
            "hold" => *self.cursor.lock().unwrap() = Some(query()?),
            "read-held" => drop(self.cursor.lock().unwrap().as_mut().unwrap().move_to_last()?),
            "thread" => {
                let mut cursor = query()?;
                cursor.move_to_first()?;
                return Ok(format!("same thread: {}", cursor.get_string(0)? == this_thread()));
            }
            "hurry" => drop(resolver.with_timeout(Duration::ZERO).query(uri, &Query::new())?),
            "grant" => context.grant_uri_permission("test.reader", uri, read)?,
            "revoke" => context.revoke_uri_permission(uri, read)?,
            "check" => {
                let uid = context.application_info().uid;
                return Ok(context.check_uri_permission(uri, uid, read)?.to_string());
            }
            "take" => resolver.take_persistable_uri_permission(uri, read)?,
            "release" => resolver.release_persistable_uri_permission(uri, read)?,
            "taken" => return Ok(resolver.persisted_uri_permissions()?.len().to_string()),
            "time" => return time_reading(query),
            "observe" => {
                let observer = resolver.register_content_observer(uri, true, |change| {
                    log::info!("{:?} heard of {}", thread::current().name(), change.uri);
                })?;
                self.observer.get_or_init(|| observer);
            }
            mode => drop(resolver.open_file(uri, mode.parse()?)?),
        }
        Ok("ok".into())
    }
}

/// The nanoseconds that it takes to make a query, read every cell and close the cursor.
fn time_reading(query: impl Fn() -> Result<Cursor>) -> Result<String> {
    let began = Instant::now();
    let mut cursor = query()?;
    while cursor.move_to_next()? {
        std::hint::black_box((cursor.get_long(0)?, cursor.get_string(1)?, cursor.get_double(2)?));
    }
    drop(cursor);
    Ok(began.elapsed().as_nanos().to_string())
}

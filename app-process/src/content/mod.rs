//! Content providers: an app shares data by implementing [`ContentProvider`], and others reach it
//! through a [`ContentResolver`] and read the rows from a [`Cursor`].

mod access;
mod address;
mod batch;
mod bulk_cursor;
mod cancellation;
mod cell;
mod cursor;
mod grants;
mod leases;
mod matrix_cursor;
mod memory;
mod observer;
mod open_mode;
mod provider;
mod read_ahead;
mod remote_cursor;
mod resolver;
mod spooled_cursor;
mod transport;
mod window;
mod wire;

pub use bindery_proto::content::pm::ProviderInfo;
pub use bindery_proto::content::{
    ContentProviderOperation, ContentProviderResult, Query, Selection, UriPermission,
};
pub use bindery_proto::{ContentValue, ContentValues, UriMatcher};

pub use self::batch::apply_operations;
pub use self::cancellation::is_query_cancelled;
pub use self::cell::Cell;
pub use self::cursor::{Cursor, CursorSource};
pub(crate) use self::grants::UriGrants;
pub use self::matrix_cursor::MatrixCursor;
pub use self::memory::MemoryProvider;
pub use self::observer::{Change, ContentObserver};
pub use self::open_mode::OpenMode;
pub use self::provider::ContentProvider;
pub use self::resolver::ContentResolver;
pub(crate) use self::resolver::ProviderHost;
pub use self::spooled_cursor::SpooledCursor;
pub(crate) use self::transport::LocalProvider;

use std::time::Duration;

use bindery_app::binder::CancelToken;
use bindery_app::content::*;
use bindery_app::prelude::*;

// A sample of items goes here.

fn excerpt(cx: &dyn Context, resolver: ContentResolver, uri: Uri, query: Query) -> Result<()> {
    // A sample of statements goes here.
    Ok(())
}

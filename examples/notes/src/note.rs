//! One note, as the screens see it. They reach the database through the provider, like any app.

use bindery_app::prelude::*;

use crate::notes_uri;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Note {
    /// `None` until it is stored.
    pub(crate) id: Option<i64>,
    pub(crate) title: String,
    pub(crate) body: String,
    pub(crate) starred: bool,
}

impl Note {
    pub(crate) fn load_all(cx: &dyn Context, uri: &Uri) -> Result<Vec<Self>> {
        let query = Query::new().projection(["_id", "title", "body", "starred"]);
        let cursor = cx.content_resolver()?.query(uri, &query)?;
        let mut cursor = cursor.ok_or_else(|| Error::other("the notes' provider is disabled"))?;
        let mut notes = Vec::new();
        while cursor.move_to_next()? {
            notes.push(Self {
                id: Some(cursor.get_long(0)?),
                title: cursor.get_string(1)?.into_owned(),
                body: cursor.get_string(2)?.into_owned(),
                starred: cursor.get_long(3)? != 0,
            });
        }
        Ok(notes)
    }

    /// If it has been deleted meanwhile, it is stored anew: what was typed is not lost.
    pub(crate) fn store(&mut self, cx: &dyn Context) -> Result<()> {
        let values = ContentValues::new()
            .with("title", self.title.as_str())
            .with("body", self.body.as_str())
            .with("starred", i64::from(self.starred));
        let resolver = cx.content_resolver()?;
        let update = |uri| resolver.update(&uri, &values, &Selection::default());
        if self.uri().map_or(Ok(0), update)? == 0 {
            self.id = resolver.insert(&notes_uri(), &values)?.and_then(|uri| uri.id());
        }
        Ok(())
    }

    pub(crate) fn delete(&self, cx: &dyn Context) -> Result<()> {
        if let Some(uri) = self.uri() {
            cx.content_resolver()?.delete(&uri, &Selection::default())?;
        }
        Ok(())
    }

    pub(crate) fn uri(&self) -> Option<Uri> {
        self.id.map(|id| notes_uri().with_appended_id(id))
    }

    pub(crate) fn name_or<'a>(&'a self, untitled: &'a str) -> &'a str {
        if self.title.trim().is_empty() { untitled } else { &self.title }
    }

    pub(crate) fn mentions(&self, search: &str) -> bool {
        let search = search.trim().to_lowercase();
        search.is_empty()
            || [&self.title, &self.body].iter().any(|it| it.to_lowercase().contains(&search))
    }
}

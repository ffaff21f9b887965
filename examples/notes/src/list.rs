//! The list of notes. It follows the provider, so it also shows what other apps change.

use bindery_app::content::ContentObserver;
use bindery_app::prelude::*;
use bindery_ui::{EguiView, ListItem, Text, Ui, Widgets};

use crate::note::Note;
use crate::{R, notes_uri};

const SEARCH: &str = "search";

#[derive(Default)]
pub(crate) struct NoteList {
    notes: Vec<Note>,
    search: String,
    observer: Option<ContentObserver>,
}

impl Activity for NoteList {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        self.search =
            saved.and_then(|state| state.get::<&str>(SEARCH)).unwrap_or_default().to_owned();
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_start(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        let handle = cx.handle();
        let on_change = move |_| _ = handle.post(Self::load);
        let resolver = cx.content_resolver()?;
        self.observer = Some(resolver.register_content_observer(&notes_uri(), true, on_change)?);
        self.load(cx)
    }

    fn on_stop(&mut self, _: &mut ActivityContext<Self>) -> Result<()> {
        self.observer = None;
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        _: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        state.put(SEARCH, self.search.as_str());
        Ok(())
    }
}

impl NoteList {
    fn load(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.notes = Note::load_all(&**cx, &notes_uri())?;
        self.notes.retain(|note| note.mentions(&self.search));
        cx.window().invalidate();
        Ok(())
    }

    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let editor = Intent::new().component("org.example.notes/.NoteEditor")?;
        let (title, new_note) = (cx.string(R::string::app_name)?, cx.string(R::string::new_note)?);
        let untitled = cx.string(R::string::untitled)?;
        ui.page(|ui| {
            if ui.app_bar(&title, |ui| ui.primary_button(&new_note).clicked()) {
                cx.start_activity(&editor.clone().action(Intent::ACTION_INSERT))?;
            }
            if ui.text_field(&mut self.search, &cx.string(R::string::search)?).changed() {
                self.load(cx)?;
            }
            if self.notes.is_empty() {
                let why =
                    if self.search.is_empty() { R::string::no_notes } else { R::string::no_match };
                let why = cx.string(why)?;
                ui.card(|ui| ui.add(Text::new(&why).weak()));
            }
            let (starred, others) =
                self.notes.split_at(self.notes.partition_point(|it| it.starred));
            for (heading, notes) in [(R::string::starred, starred), (R::string::recent, others)] {
                if let Some(uri) = show_group(ui, &cx.string(heading)?, notes, &untitled) {
                    cx.start_activity(&editor.clone().action(Intent::ACTION_EDIT).data(uri))?;
                }
            }
            Ok(())
        })
    }
}

/// Gives the note that was tapped.
fn show_group(ui: &mut Ui, heading: &str, notes: &[Note], untitled: &str) -> Option<Uri> {
    if notes.is_empty() {
        return None;
    }
    ui.section(heading);
    let mut tapped = None;
    ui.lazy_list(notes.len(), |ui, index| {
        let note = &notes[index];
        let name = note.name_or(untitled);
        if ui.add(ListItem::new(name).subtitle(&note.body).badge(name)).clicked() {
            tapped = note.uri();
        }
    });
    tapped
}

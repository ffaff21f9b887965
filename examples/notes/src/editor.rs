//! Edits one note. It is stored whenever the activity is paused, so there is no way to lose it.

use bindery_app::prelude::*;
use bindery_ui::{AlertDialog, Answer, EguiView, Ui, Widgets};

use crate::note::Note;
use crate::notes_uri;

const ID: &str = "id";
const IS_ASKING: &str = "is asking";

#[derive(Default)]
pub(crate) struct NoteEditor {
    note: Note,
    /// As the database has it.
    stored: Note,
    /// Whether the dialog that confirms deleting is open.
    is_asking: bool,
}

impl Activity for NoteEditor {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        let intent = cx.intent();
        let id = saved.map_or_else(|| intent.get_data().and_then(Uri::id), |state| state.get(ID));
        if let Some(id) = id {
            let found = Note::load_all(&**cx, &notes_uri().with_appended_id(id))?.pop();
            let Some(note) = found else { return cx.finish() };
            (self.note, self.stored) = (note.clone(), note);
        } else if saved.is_none() {
            let shared = |key| intent.get_extra::<&str>(key).unwrap_or_default().to_owned();
            self.note.title = shared(Intent::EXTRA_SUBJECT);
            self.note.body = shared(Intent::EXTRA_TEXT);
        }
        self.is_asking = saved.and_then(|state| state.get(IS_ASKING)).unwrap_or(false);
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_pause(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        if self.note != self.stored {
            self.note.store(&**cx)?;
            self.stored = self.note.clone();
        }
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        _: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        if let Some(id) = self.note.id {
            state.put(ID, id);
        }
        state.put(IS_ASKING, self.is_asking);
        Ok(())
    }
}

impl NoteEditor {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let is_done = ui.page(|ui| {
            let title = if self.note.id.is_some() { "Edit note" } else { "New note" };
            let is_done = ui.app_bar(title, |ui| {
                let is_done = ui.primary_button("Done").clicked();
                self.is_asking |= ui.text_button("Delete").clicked();
                is_done
            });
            ui.text_field(&mut self.note.title, "Title");
            ui.text_area(&mut self.note.body, "Write something", 12);
            ui.checkbox(&mut self.note.starred, "Starred");
            is_done
        });
        if is_done {
            cx.finish()?;
        }
        if self.is_asking {
            self.ask_to_delete(cx, ui)?;
        }
        Ok(())
    }

    fn ask_to_delete(&mut self, cx: &mut ActivityContext<Self>, ui: &Ui) -> Result<()> {
        let name: String = self.note.name().chars().take(60).collect();
        let message = format!("“{name}” will be gone for good.");
        let dialog = AlertDialog::new("Delete this note?").message(&message).destructive();
        let answer = dialog.positive_button("Delete").negative_button("Keep").show(ui);
        self.is_asking = answer.is_none();
        if answer == Some(Answer::Positive) {
            self.note.delete(&**cx)?;
            // So that `on_pause` finds nothing to store.
            self.stored = self.note.clone();
            cx.finish()?;
        }
        Ok(())
    }
}

//! Edits one note. It is stored whenever the activity is paused, so there is no way to lose it.

use bindery_app::prelude::*;
use bindery_ui::{AlertDialog, Answer, EguiView, Ui, Widgets};

use crate::note::Note;
use crate::{R, notes_uri};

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
        let heading =
            if self.note.id.is_some() { R::string::edit_note } else { R::string::new_note };
        let (done, delete) = (cx.string(R::string::done)?, cx.string(R::string::delete)?);
        let is_done = ui.page(|ui| -> Result<bool> {
            let is_done = ui.app_bar(&cx.string(heading)?, |ui| {
                let is_done = ui.primary_button(&done).clicked();
                self.is_asking |= ui.text_button(&delete).clicked();
                is_done
            });
            ui.text_field(&mut self.note.title, &cx.string(R::string::title)?);
            ui.text_area(&mut self.note.body, &cx.string(R::string::write_something)?, 12);
            ui.checkbox(&mut self.note.starred, cx.string(R::string::starred)?);
            Ok(is_done)
        })?;
        if is_done {
            cx.finish()?;
        }
        if self.is_asking {
            self.ask_to_delete(cx, ui)?;
        }
        Ok(())
    }

    fn ask_to_delete(&mut self, cx: &mut ActivityContext<Self>, ui: &Ui) -> Result<()> {
        let untitled = cx.string(R::string::untitled)?;
        let name: String = self.note.name_or(&untitled).chars().take(60).collect();
        let question = cx.string(R::string::ask_to_delete)?;
        let message = cx.resources().format_string(R::string::gone_for_good, &[&name])?;
        let (delete, keep) = (cx.string(R::string::delete)?, cx.string(R::string::keep)?);
        let dialog = AlertDialog::new(&question).message(&message).destructive();
        let answer = dialog.positive_button(&delete).negative_button(&keep).show(ui);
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

//! Asks the user which activity should handle an intent.
//!
//! It only names the one that was picked. The system then starts it with the first caller's intent
//! and rights, and passes the result back to that caller.

use bindery_app::prelude::*;
use bindery_app::res::StringId;
use bindery_ui::{AlertDialog, AppIcon, EguiView, ListItem, Ui, shorten};

use crate::labels;

#[derive(Default)]
pub(crate) struct Chooser {
    title: String,
    choices: Vec<Choice>,
    /// Why the last pick has led nowhere.
    failure: String,
}

struct Choice {
    name: ComponentName,
    label: String,
    icon: AppIcon,
    /// Whose it is. Any app can copy another's label, but not its package's name.
    package: String,
}

impl Activity for Chooser {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let intent = cx.intent();
        let action = intent.get_extra::<&Intent>(Intent::EXTRA_INTENT).and_then(Intent::get_action);
        self.title = match intent.get_extra::<&str>(Intent::EXTRA_TITLE) {
            Some(title) => shorten(title, 100),
            None => cx.string(title_for(action))?,
        };

        let names = intent.get_extra::<&[String]>(Intent::EXTRA_CHOICES).unwrap_or_default();
        for name in names.iter().filter_map(|name| name.parse::<ComponentName>().ok()) {
            let (label, package) = (labels::of_activity(&**cx, &name), name.package().to_owned());
            let icon = labels::icon_of_activity(&**cx, &name, &label);
            self.choices.push(Choice { name, label, icon, package });
        }
        if self.choices.is_empty() {
            return cx.finish();
        }
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    /// A question that the user has walked away from is not asked again.
    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        if cx.is_changing_configurations() || cx.is_finishing() { Ok(()) } else { cx.finish() }
    }
}

impl Chooser {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let mut picked = None;
        let cancel = cx.string(StringId::android("cancel"))?;
        let dialog = AlertDialog::new(&self.title).message(&self.failure).negative_button(&cancel);
        let answer = dialog.show_with(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for Choice { name, label, icon, package } in &self.choices {
                let item = ListItem::new(label).subtitle(package);
                if item.show_with_icon(ui, icon.widget(&**cx, 40.0), |_| {}).clicked() {
                    picked = Some(name.clone());
                }
            }
        });
        match picked.map(|name| cx.start_activity(&Intent::new().class(name))) {
            Some(Err(error)) => self.failure = shorten(&error.to_string(), 400),
            Some(Ok(())) => cx.finish()?,
            None if answer.is_some() => cx.finish()?,
            None => {}
        }
        Ok(())
    }
}

fn title_for(action: Option<&str>) -> StringId<'static> {
    StringId::new(match action {
        Some(Intent::ACTION_VIEW) => "open_with",
        Some(Intent::ACTION_EDIT) => "edit_with",
        Some(Intent::ACTION_SEND | Intent::ACTION_SENDTO) => "share_with",
        _ => "choose_app",
    })
}

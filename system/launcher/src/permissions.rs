//! Asks the user whether an app may have the permissions that it has asked for, one at a time.

use std::collections::VecDeque;

use bindery_app::prelude::*;
use bindery_app::proto::permission::PermissionManagerProxy as Permissions;
use bindery_app::res::StringId;
use bindery_ui::{AlertDialog, Answer, EguiView, Ui, shorten};

use crate::labels;

/// The saved state: how many have been answered.
const ANSWERED: &str = "answered";

#[derive(Default)]
pub(crate) struct GrantPermissions {
    package: String,
    label: String,
    undecided: VecDeque<String>,
    answered: i32,
}

impl Activity for GrantPermissions {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        let intent = cx.intent();
        let package = intent.get_extra::<&str>(Permissions::EXTRA_PACKAGE_NAME).unwrap_or_default();
        (self.package, self.label) = (package.to_owned(), labels::of_app(&**cx, package));
        self.answered = saved.and_then(|state| state.get(ANSWERED)).unwrap_or(0);
        let all = intent.get_extra::<&[String]>(Permissions::EXTRA_UNDECIDED).unwrap_or_default();
        self.undecided = all.iter().skip(self.answered.try_into().unwrap_or(0)).cloned().collect();

        // The asker learns from it what the question was, also if the user goes back.
        cx.set_result(RESULT_OK, Some(intent.clone()));
        if self.undecided.is_empty() {
            return cx.finish();
        }
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        _: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        state.put(ANSWERED, self.answered);
        Ok(())
    }
}

impl GrantPermissions {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let Some(permission) = self.undecided.front() else { return Ok(()) };
        let name = shorten(permission, 120);
        let question = cx.resources().format_string(question(permission), &[&self.label, &name])?;
        let (allow, deny) = (cx.string(StringId::new("allow"))?, cx.string(StringId::new("deny"))?);
        // Any app can copy another's label, but not its package's name.
        let dialog = AlertDialog::new(&question).message(&self.package);
        let grants = match dialog.positive_button(&allow).negative_button(&deny).show(ui) {
            None => return Ok(()),
            Some(Answer::Positive) => true,
            Some(Answer::Negative) => false,
            Some(_) => return cx.finish(),
        };
        if let Some(service) = cx.get_system_service::<Permissions>(Permissions::SERVICE_NAME)?
            && let Err(error) = service.set_user_decision(&self.package, permission, grants)
        {
            log::warn!("The answer for {} is not stored: {error}", self.package);
        }
        self.undecided.pop_front();
        self.answered += 1;
        cx.window().invalidate();
        if self.undecided.is_empty() { cx.finish() } else { Ok(()) }
    }
}

/// A format that takes the app's label, and then the permission's name.
fn question(permission: &str) -> StringId<'static> {
    StringId::new(match permission {
        "android.permission.CAMERA" => "ask_camera",
        "android.permission.POST_NOTIFICATIONS" => "ask_notifications",
        "android.permission.RECORD_AUDIO" => "ask_microphone",
        "android.permission.SERIAL_PORT" => "ask_serial",
        "bindery.permission.PLAY_AUDIO" => "ask_speaker",
        _ => "ask_other",
    })
}

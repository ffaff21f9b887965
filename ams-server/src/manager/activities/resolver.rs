//! Which activity an intent means, and the chooser that asks the user when that is not clear.
//!
//! The chooser is an ordinary app. What it picks is started with the first caller's intent and
//! rights, which wait in the chooser's record, so it can neither change the intent nor lend its own.

use bindery_binder::Exception;
use bindery_proto::app::i_activity_manager::{StartRequest, StartResult};
use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::{ComponentName, Intent, IntentFlags, Value};

use super::starter::Stop;
use crate::manager::{Caller, Env, UserId, Weigh};
use crate::packages::Match;

/// How many activities an error names.
const MAX_NAMED: usize = 8;

/// A start that waits for the user's choice.
#[derive(Debug)]
pub(super) struct Choice {
    pub(super) caller: Caller,
    request: StartRequest,
    candidates: Vec<ComponentName>,
}

impl Choice {
    /// Packs the request, and says what it weighs.
    pub(super) fn pack(&mut self) -> usize {
        self.request.intent.extras_mut().pack();
        self.request.intent.weigh() + self.request.resolved_type.weigh()
    }

    /// The first caller's request, if the chooser's names one of the candidates.
    pub(super) fn answer(&self, chosen: &StartRequest, is_root: bool) -> Option<StartRequest> {
        let name = chosen.intent.get_component().filter(|name| self.candidates.contains(name))?;
        let mut flags =
            IntentFlags::ACTIVITY_FORWARD_RESULT | IntentFlags::ACTIVITY_PREVIOUS_IS_TOP;
        // A task that was made for the chooser is not the caller's.
        if is_root {
            flags |= IntentFlags::ACTIVITY_NEW_TASK;
        }
        let intent = self.request.intent.clone().class(name.clone()).flags(flags);
        Some(StartRequest { intent, request_code: -1, ..self.request.clone() })
    }
}

/// The activity to start. If it is the chooser, `request` becomes the chooser's.
pub(super) fn resolve<'a>(
    env: &Env<'a>,
    caller: &Caller,
    request: &mut StartRequest,
    user: UserId,
) -> Result<(&'a ActivityInfo, Option<Box<Choice>>), Stop> {
    let unwrapped = unwrap_chooser(request);
    let wanted = unwrapped.as_ref().unwrap_or(request);
    let mut candidates = allowed_matches(env, caller, wanted, user)?;
    if unwrapped.is_none() {
        let best = candidates.first().map(|first| first.priority);
        candidates.retain(|other| Some(other.priority) == best);
    }
    if let [only] = candidates.as_slice() {
        let info = only.info;
        if let Some(unwrapped) = unwrapped {
            *request = unwrapped;
        }
        return Ok((info, None));
    }

    let names = candidates.iter().map(|it| it.info.component.name.clone());
    let choice =
        Choice { caller: caller.clone(), request: wanted.clone(), candidates: names.collect() };
    let asks = Intent::new().action(Intent::ACTION_CHOOSER);
    let Some(chooser) = env.packages.query_activities(&asks, None, user).into_iter().next() else {
        return match candidates.as_slice() {
            [best, second, ..] if best.quality != second.quality => {
                *request = choice.request;
                Ok((best.info, None))
            }
            _ => Err(Stop::Refused(undecided(&choice))),
        };
    };
    let title = unwrapped.and(request.intent.get_extra::<&str>(Intent::EXTRA_TITLE));
    request.intent = chooser_intent(asks, &choice, title);
    request.resolved_type = None;
    Ok((chooser.info, Some(Box::new(choice))))
}

/// The request for the intent that an app has wrapped, in order to have the user asked.
fn unwrap_chooser(request: &StartRequest) -> Option<StartRequest> {
    let outer = &request.intent;
    if outer.get_action() != Some(Intent::ACTION_CHOOSER) || outer.get_component().is_some() {
        return None;
    }
    let mut intent = outer.get_extra::<&Intent>(Intent::EXTRA_INTENT)?.clone();
    // Where the result goes has been settled by the outer intent.
    intent.remove_flags(IntentFlags::ACTIVITY_FORWARD_RESULT);
    intent.add_flags(outer.get_flags());
    Some(StartRequest { intent, resolved_type: None, ..request.clone() })
}

/// The matches that the caller may start, best first. There is at least one.
fn allowed_matches<'a>(
    env: &Env<'a>,
    caller: &Caller,
    request: &StartRequest,
    user: UserId,
) -> Result<Vec<Match<'a, ActivityInfo>>, Stop> {
    let intent = &request.intent;
    let mut matches = env.packages.query_activities(intent, request.resolved_type.as_deref(), user);
    let mut first_denial = None;
    matches.retain(|found| {
        let access = env.packages.check_component_access(caller.uid, &found.info.component, user);
        access.map_err(|denial| _ = first_denial.get_or_insert(denial)).is_ok()
    });
    if !matches.is_empty() {
        return Ok(matches);
    }
    Err(match (first_denial, intent.get_component()) {
        (Some(denial), _) => Stop::Refused(Exception::security(format!(
            "Permission Denial: starting {intent} from {caller} {denial}"
        ))),
        (None, Some(_)) => Stop::Code(StartResult::CLASS_NOT_FOUND),
        (None, None) => Stop::Code(StartResult::INTENT_NOT_RESOLVED),
    })
}

fn chooser_intent(asks: Intent, choice: &Choice, title: Option<&str>) -> Intent {
    let wanted = &choice.request.intent;
    let passed_on = IntentFlags::ACTIVITY_NEW_TASK
        | IntentFlags::ACTIVITY_FORWARD_RESULT
        | IntentFlags::ACTIVITY_NO_USER_ACTION;
    // An earlier question must not come forward in place of this one.
    let own = IntentFlags::ACTIVITY_MULTIPLE_TASK | IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS;
    let names = choice.candidates.iter().map(ComponentName::to_string).collect();
    // The extras may hold binders, which are for the chosen activity alone.
    let shown = wanted.clone_filter().flags(wanted.get_flags());
    let intent = asks
        .flags(wanted.get_flags() & passed_on | own)
        .extra(Intent::EXTRA_INTENT, shown)
        .extra(Intent::EXTRA_CHOICES, Value::StringArray(names));
    match title {
        Some(title) => intent.extra(Intent::EXTRA_TITLE, title),
        None => intent,
    }
}

fn undecided(choice: &Choice) -> Exception {
    let count = choice.candidates.len();
    let mut names: Vec<_> =
        choice.candidates.iter().take(MAX_NAMED).map(ComponentName::short).collect();
    if count > MAX_NAMED {
        names.push(format!("{} more", count - MAX_NAMED));
    }
    Exception::illegal_state(format!(
        "{count} activities can handle {}, and no chooser is installed: {}. \
         Name a component or a package in the intent.",
        choice.request.intent,
        names.join(", ")
    ))
}

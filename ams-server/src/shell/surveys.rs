//! Finds the classes that a package's manifest names and its executable lacks.

use std::collections::{BTreeSet, HashMap};

use bindery_binder::Exception;
use bindery_proto::content::pm::{ApplicationInfo, PackageInfo};
use bindery_proto::host::{ClassName, MAX_SURVEY_BYTES, path_from_text};

use super::Shell;
use super::mailbox::Reply;
use crate::manager::UserId;
use crate::spawner::{Executable, LaunchError, SurveyId};

/// The surveys under way: what each asks about, and who waits for it.
pub(super) type Surveys = HashMap<SurveyId, (Vec<ClassName>, Reply<Vec<String>>)>;

impl Shell {
    pub(super) fn survey(&mut self, package: &str, user: UserId, reply: Reply<Vec<String>>) {
        let installed = self.outside.packages.snapshot();
        let is_own = |process: &str| !installed.is_host(package, process);
        let has_code = |it: &ApplicationInfo| !it.stand_in && is_own(&it.process_name);
        let info = installed.package_info(package, user);
        let Some(mut info) = info.filter(|info| has_code(&info.application)) else {
            return reply.send(Ok(Vec::new()));
        };
        info.activities.retain(|activity| is_own(&activity.component.process_name));
        info.services.retain(|service| is_own(&service.component.process_name));
        let executable = Executable::File(path_from_text(&info.application.executable));
        let (app, classes) = ((package, info.application.uid), named_classes(&info));
        let program = (&executable, self.profile(info.application.uid));
        match self.outside.spawner.survey(app, program, classes.clone()) {
            Ok(id) => _ = self.surveys.insert(id, (classes, reply)),
            Err(error) => reply.send(Err(Exception::illegal_state(error.to_string()))),
        }
    }

    pub(super) fn on_surveyed(&mut self, id: SurveyId, missing: Result<Vec<usize>, LaunchError>) {
        let Some((classes, reply)) = self.surveys.remove(&id) else { return };
        let faults = match missing {
            Ok(places) => {
                let places = BTreeSet::from_iter(places).into_iter();
                places.filter_map(|place| classes.get(place)).map(ClassName::advice).collect()
            }
            Err(cause) => vec![format!("The app cannot start: {cause}")],
        };
        reply.send(Ok(faults));
    }
}

/// As many as one question holds, which is over 500 of the usual length.
fn named_classes(info: &PackageInfo) -> Vec<ClassName> {
    let application = &info.application;
    let mut named = Vec::new();
    named.extend(application.class_name.as_deref().map(|class| ("application", class)));
    for activity in info.activities.iter().filter(|it| it.target_activity.is_none()) {
        named.push(("activity", activity.component.name.class()));
    }
    named.extend(info.services.iter().map(|it| ("service", it.component.name.class())));
    named.extend(info.receivers.iter().map(|it| ("receiver", it.component.name.class())));
    named.extend(info.providers.iter().map(|it| ("provider", it.component.name.class())));
    named.extend(application.backup_agent.as_deref().map(|class| ("backup_agent", class)));
    named.extend(info.instrumentations.iter().map(|it| ("instrumentation", it.name.class())));

    let mut bytes = 0;
    let fitting = named.into_iter().take_while(|(method, class)| {
        bytes += method.len() + class.len() + size_of::<u32>();
        bytes <= MAX_SURVEY_BYTES
    });
    fitting
        .map(|(method, class)| ClassName { method: method.into(), class: class.into() })
        .collect()
}

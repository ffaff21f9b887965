//! `pm resolve-activity` and `pm query-*`, in Android's three levels of detail.
//!
//! As on Android, these do not ask for the DEFAULT category, which starting an activity does.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use bindery_proto::Printable;
use bindery_proto::content::pm::ResolveInfo;

use super::call;
use crate::intent::{self, IntentArgs};
use crate::system::UserArg;

/// Android adds this to the category of every match that it prints.
const MATCH_ADJUSTMENT_NORMAL: i32 = 0x8000;

#[derive(Debug, clap::Args)]
pub(super) struct Query {
    /// Show only how well each component fits, and its name
    #[arg(long)]
    brief: bool,
    /// Show only the components' names
    #[arg(long)]
    components: bool,
    /// 0x10000 asks for the DEFAULT category, and 0x200 includes what is disabled
    #[arg(long, value_name = "FLAGS", default_value_t = 0, value_parser = intent::integer::<i32>)]
    query_flags: i32,
    #[command(flatten)]
    user: UserArg,
    #[command(flatten)]
    intent: IntentArgs,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Activity,
    Service,
    Receiver,
}

impl Query {
    pub(super) fn resolve_activity(self) -> Result<ExitCode> {
        let Some(best) = self.fetch(Kind::Activity)?.into_iter().next() else {
            writeln!(io::stdout(), "No activity found")?;
            return Ok(ExitCode::FAILURE);
        };
        self.print(Kind::Activity, &best, "")?;
        Ok(ExitCode::SUCCESS)
    }

    pub(super) fn list(self, kind: Kind) -> Result<ExitCode> {
        let matches = self.fetch(kind)?;
        let plural = match kind {
            Kind::Activity => "activities",
            Kind::Service => "services",
            Kind::Receiver => "receivers",
        };
        if matches.is_empty() {
            writeln!(io::stdout(), "No {plural} found")?;
        } else if !self.components {
            writeln!(io::stdout(), "{} {plural} found:", matches.len())?;
        }
        for (index, found) in matches.iter().enumerate() {
            if !self.components {
                writeln!(io::stdout(), "  {kind:?} #{index}:")?;
            }
            self.print(kind, found, if self.components { "" } else { "    " })?;
        }
        Ok(ExitCode::SUCCESS)
    }

    fn fetch(&self, kind: Kind) -> Result<Vec<ResolveInfo>> {
        let (intent, user) = (self.intent.to_intent()?, self.user.id());
        Ok(call(|packages| match kind {
            Kind::Activity => {
                packages.query_intent_activities(&intent, None, self.query_flags, user)
            }
            Kind::Service => packages.query_intent_services(&intent, None, self.query_flags, user),
            Kind::Receiver => {
                packages.query_intent_receivers(&intent, None, self.query_flags, user)
            }
        })??)
    }

    fn print(&self, kind: Kind, found: &ResolveInfo, indent: &str) -> io::Result<()> {
        let component = &found.component;
        let mut lines = Vec::new();
        if !self.components {
            let adjustment = if found.match_quality == 0 { 0 } else { MATCH_ADJUSTMENT_NORMAL };
            lines.push(format!(
                "priority={} preferredOrder=0 match={:#x} specificIndex=-1 isDefault={}",
                found.priority,
                found.match_quality + adjustment,
                found.is_default
            ));
        }
        if self.brief || self.components {
            lines.push(component.name.short());
        } else {
            lines.extend([
                format!("{kind:?}Info:"),
                format!("  name={}", component.name.class()),
                format!("  packageName={}", component.name.package()),
                format!("  processName={}", component.process_name),
                format!("  exported={}", component.exported),
            ]);
            lines.extend(component.permission.iter().map(|name| format!("  permission={name}")));
        }
        lines.iter().try_for_each(|line| writeln!(io::stdout(), "{indent}{}", Printable(line)))
    }
}

//! The descriptions that processes have sent of their interfaces, and decoding calls by them.

use std::collections::HashMap;

use bindery_aidl::internal::{Kind, Method, Model, parse_description};
use bindery_binder::internal::observe::{CallReport, Contents};
use bindery_binder::{Identity, ProcessId};
use serde_json::Value;

use crate::service::Decoder;

/// The text that is kept for all processes of one uid, so that no app takes another's room.
const MAX_BYTES_PER_UID: usize = 8 << 20;
const MAX_DESCRIPTION_BYTES: usize = 1 << 20;
/// What an entry takes besides its text.
const ENTRY_BYTES: usize = 256;

/// What was in a call. Each part is null if it is not known.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Decoded {
    pub(super) arguments: Value,
    pub(super) result: Value,
}

#[derive(Debug)]
enum Description {
    Arriving(String),
    Parsed(Box<Model>),
    Unusable,
}

#[derive(Debug, Default)]
struct Process {
    uid: u32,
    bytes: usize,
    interfaces: HashMap<String, Description>,
}

#[derive(Debug, Default)]
pub(super) struct Descriptions {
    processes: HashMap<ProcessId, Process>,
    bytes_by_uid: HashMap<u32, usize>,
}

impl Descriptions {
    pub(super) fn add(&mut self, server: &Identity, interface: String, piece: &str) {
        let (uid, cost) = (server.uid(), ENTRY_BYTES + interface.len() + piece.len());
        let process = self
            .processes
            .entry(server.process())
            .or_insert_with(|| Process { uid, ..Process::default() });
        let spent = self.bytes_by_uid.entry(uid).or_default();
        if *spent + cost > MAX_BYTES_PER_UID {
            // Its start alone might parse, and mean something else.
            process.interfaces.entry(interface).and_modify(|it| *it = Description::Unusable);
            return;
        }
        *spent += cost;
        process.bytes += cost;
        match process.interfaces.entry(interface).or_insert(Description::Arriving(String::new())) {
            Description::Arriving(text) if text.len() + piece.len() <= MAX_DESCRIPTION_BYTES => {
                *text += piece
            }
            other => *other = Description::Unusable,
        }
    }

    pub(super) fn forget(&mut self, process: ProcessId) {
        if let Some(Process { uid, bytes, .. }) = self.processes.remove(&process) {
            self.bytes_by_uid.entry(uid).and_modify(|spent| *spent -= bytes);
        }
    }

    pub(super) fn decode(&mut self, server: &Identity, call: &CallReport) -> Decoded {
        let model = self.model(server.process(), &call.interface);
        let Some((model, method)) = model.and_then(|it| Some((it, find_method(it, call)?))) else {
            return Decoded::default();
        };
        let parcel = |contents: &Option<Contents>| contents.as_ref()?.to_parcel().ok();
        let arguments = parcel(&call.arguments).and_then(|parcel| {
            Some(Decoder::for_monitor(model).read_arguments(method, &mut parcel.reader().ok()?))
        });
        let result = parcel(&call.reply).and_then(|parcel| {
            Decoder::for_monitor(model).read_reply(method, &mut parcel.reader().ok()?).ok()
        });
        let unread = || if call.status == "ok" { Decoder::UNREAD.into() } else { Value::Null };
        Decoded { arguments: arguments.unwrap_or_default(), result: result.unwrap_or_else(unread) }
    }

    /// A description is whole once a call to its interface has come.
    fn model(&mut self, process: ProcessId, interface: &str) -> Option<&Model> {
        let description = self.processes.get_mut(&process)?.interfaces.get_mut(interface)?;
        if let Description::Arriving(text) = description {
            let parsed = parse_description(text).map(Box::new);
            *description = parsed.map_or(Description::Unusable, Description::Parsed);
        }
        match description {
            Description::Parsed(model) => Some(model),
            Description::Arriving(_) | Description::Unusable => None,
        }
    }
}

fn find_method<'a>(model: &'a Model, call: &CallReport) -> Option<&'a Method> {
    model.iter().find_map(|(_, item)| match &item.kind {
        Kind::Interface(interface) if interface.descriptor == call.interface => {
            interface.methods.iter().find(|method| method.code == call.code)
        }
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_app_fills_only_its_own_room_and_gets_it_back() {
        let (greedy, mut descriptions) = (Identity::app(1, "greedy"), Descriptions::default());
        let piece = "x".repeat(60_000);
        for number in 0..1000 {
            descriptions.add(&greedy, format!("I{}", number / 50), &piece);
        }
        assert!((7 << 20..=MAX_BYTES_PER_UID).contains(&descriptions.bytes_by_uid[&1]));
        assert!(descriptions.model(greedy.process(), "I0").is_none());
        descriptions.forget(greedy.process());
        assert_eq!(descriptions.bytes_by_uid[&1], 0);
    }
}

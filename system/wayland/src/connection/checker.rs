//! Checks the form of each request against its interface, and counts its descriptors.

use std::collections::HashMap;

use wayland_server::backend::protocol::{AllowNull, ArgumentType, Interface, MessageDesc};
use wayland_server::protocol::__interfaces::{WL_DATA_OFFER_INTERFACE, WL_DISPLAY_INTERFACE};

use crate::objects::{INVALID_METHOD, INVALID_OBJECT, NO_MEMORY};
use crate::{globals, limits};

const WORD: usize = 4;
const HEADER_BYTES: usize = 2 * WORD;
/// Data offers are the only objects that this server makes.
const FIRST_SERVER_ID: u32 = 0xff00_0000;

#[derive(Debug, Default)]
pub(super) struct Checker {
    /// What each id was last given to. The library knows which objects still live.
    interfaces: HashMap<u32, &'static Interface>,
}

/// What one request takes.
pub(super) struct Extent {
    pub(super) bytes: usize,
    pub(super) descriptors: usize,
}

pub(super) struct Refusal {
    pub(super) code: u32,
    pub(super) message: String,
}

impl Checker {
    /// Checks the first request in `bytes`. `None` if it needs more bytes or descriptors.
    pub(super) fn check(
        &mut self,
        bytes: &[u8],
        descriptors: usize,
    ) -> Result<Option<Extent>, Refusal> {
        let mut header = bytes;
        let (Some(id), Some(word)) = (take_word(&mut header), take_word(&mut header)) else {
            return Ok(None);
        };
        let (length, opcode) = ((word >> 16) as usize, (word & 0xffff) as usize);
        let interface = match id {
            1 => &WL_DISPLAY_INTERFACE,
            FIRST_SERVER_ID.. => &WL_DATA_OFFER_INTERFACE,
            _ => *self.interfaces.get(&id).ok_or_else(|| Refusal {
                code: INVALID_OBJECT,
                message: format!("there is no object {id}"),
            })?,
        };
        let refuse = |code, why| Refusal {
            code,
            message: format!("request {opcode} of {}@{id}: {why}", interface.name),
        };
        let Some(request) = interface.requests.get(opcode) else {
            return Err(refuse(INVALID_METHOD, "there is no such request".into()));
        };
        if !(HEADER_BYTES..=limits::MESSAGE_BYTES).contains(&length) {
            let why = format!("it has {length} bytes, not 8 to {}", limits::MESSAGE_BYTES);
            return Err(refuse(INVALID_METHOD, why));
        }
        let needed = request.signature.iter().filter(|it| matches!(it, ArgumentType::Fd)).count();
        let Some(arguments) = bytes.get(HEADER_BYTES..length).filter(|_| needed <= descriptors)
        else {
            return Ok(None);
        };
        self.check_arguments(request, arguments).map_err(|(code, why)| refuse(code, why))?;
        Ok(Some(Extent { bytes: length, descriptors: needed }))
    }

    fn check_arguments(
        &mut self,
        request: &MessageDesc,
        mut rest: &[u8],
    ) -> Result<(), (u32, String)> {
        let too_short = || (INVALID_METHOD, "it ends within an argument".to_owned());
        let mut text: &[u8] = &[];
        for kind in request.signature.iter().filter(|it| !matches!(it, ArgumentType::Fd)) {
            let word = take_word(&mut rest).ok_or_else(too_short)?;
            match kind {
                ArgumentType::Str(AllowNull::No) if word == 0 => {
                    return Err((INVALID_METHOD, "a string is null".into()));
                }
                ArgumentType::Str(_) | ArgumentType::Array => {
                    let padded = (word as usize).checked_next_multiple_of(WORD);
                    let taken = padded.and_then(|padded| rest.split_off(..padded));
                    text = &taken.ok_or_else(too_short)?[..word as usize];
                }
                ArgumentType::NewId if !(2..=limits::OBJECT_ID).contains(&word) => {
                    let why = format!("the new id is {word}, not 2 to {}", limits::OBJECT_ID);
                    return Err((NO_MEMORY, why));
                }
                ArgumentType::NewId => {
                    // `wl_registry.bind` has just named the interface. The library checks that.
                    let bound = || globals::interface_named(text.strip_suffix(b"\0")?);
                    self.interfaces
                        .extend(request.child_interface.or_else(bound).map(|it| (word, it)));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn take_word(bytes: &mut &[u8]) -> Option<u32> {
    let (word, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(u32::from_ne_bytes(*word))
}

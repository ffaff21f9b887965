//! `wl_data_device`: the selection. Clients pass any type of data among themselves, and its text is
//! also read for the system's clipboard. A drag is cancelled as it begins.

mod transfers;

use std::collections::HashMap;
use std::os::fd::AsFd;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_data_device::{self, WlDataDevice};
use wayland_server::protocol::wl_data_device_manager::{self as manager, WlDataDeviceManager};
use wayland_server::protocol::wl_data_offer::{self, WlDataOffer};
use wayland_server::protocol::wl_data_source::{self, WlDataSource};
use wayland_server::protocol::wl_surface::WlSurface;
use wayland_server::{DisplayHandle, Resource, WEnum};

use self::transfers::Transfers;
use crate::limits::{self, Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome, Violation, is_beside};
use crate::state::State;
use crate::surface::Role;
use crate::watch::Watch;

/// Best first.
const TEXT_TYPES: [&str; 3] = ["text/plain;charset=utf-8", "UTF8_STRING", "text/plain"];

#[derive(Debug)]
pub(crate) struct Clipboard {
    devices: Vec<WlDataDevice>,
    /// The types that each source offers.
    types: HashMap<ObjectId, Vec<String>>,
    focus: Option<WlSurface>,
    source: Option<WlDataSource>,
    /// What the source has given, or else what the system has. It outlasts the source.
    text: Option<Arc<str>>,
    /// Rises with each selection. An offer of a former one gives nothing.
    generation: u64,
    /// What the system's clipboard has yet to get.
    pub(crate) copied: Option<String>,
    transfers: Transfers,
}

/// A `wl_data_offer`'s data.
#[derive(Debug)]
pub(crate) struct Offer {
    generation: u64,
    _charge: Charge,
}

impl Clipboard {
    pub(crate) fn new(watch: Watch) -> Self {
        Self {
            devices: Vec::new(),
            types: HashMap::new(),
            focus: None,
            source: None,
            text: None,
            generation: 0,
            copied: None,
            transfers: Transfers::new(watch),
        }
    }

    pub(crate) fn set_focus(&mut self, focus: Option<&WlSurface>, display: &DisplayHandle) {
        let is_same_client =
            self.focus.as_ref().zip(focus).is_some_and(|(old, new)| is_beside(old, new));
        self.focus = focus.cloned();
        if !is_same_client {
            self.announce(display);
        }
    }

    /// Takes what the system's clipboard holds now.
    pub(crate) fn set_text(&mut self, text: Option<&str>, display: &DisplayHandle) {
        if self.text.as_deref() != text {
            self.replace(None, text.map(Arc::from));
            self.announce(display);
        }
    }

    pub(crate) fn proceed(&mut self, display: &DisplayHandle) {
        let Some(text) = self.transfers.proceed() else { return };
        self.text = Some(text.as_str().into());
        self.copied = Some(text);
        if self.source.is_none() {
            self.announce(display);
        }
    }

    fn replace(&mut self, source: Option<WlDataSource>, text: Option<Arc<str>>) {
        if let Some(former) = std::mem::replace(&mut self.source, source) {
            former.cancelled();
        }
        self.text = text;
        self.generation += 1;
        self.transfers.cancel_copy();
    }

    fn select(&mut self, source: Option<WlDataSource>, display: &DisplayHandle) {
        if source == self.source {
            return;
        }
        self.replace(source, None);
        self.announce(display);
        let offered = self.offered_types();
        let best = TEXT_TYPES.into_iter().find(|text| offered.iter().any(|it| it == text));
        let (Some(source), Some(best)) = (&self.source, best) else { return };
        match self.transfers.begin_copy() {
            Ok(pipe) => source.send(best.into(), pipe.as_fd()),
            Err(error) => log::error!(target: crate::TAG, "Unable to read the selection: {error}"),
        }
    }

    fn offered_types(&self) -> Vec<String> {
        match &self.source {
            Some(source) => self.types.get(&source.id()).cloned().unwrap_or_default(),
            None if self.text.is_some() => TEXT_TYPES.map(String::from).to_vec(),
            None => Vec::new(),
        }
    }

    fn announce(&self, display: &DisplayHandle) {
        self.devices.iter().for_each(|device| self.announce_to(device, display));
    }

    fn announce_to(&self, device: &WlDataDevice, display: &DisplayHandle) {
        if !self.focus.as_ref().is_some_and(|surface| is_beside(surface, device)) {
            return;
        }
        if self.source.is_none() && self.text.is_none() {
            return device.selection(None);
        }
        let data = match charge(device, Costly::Offer) {
            Ok(_charge) => Offer { generation: self.generation, _charge },
            Err(violation) => return violation.post(display),
        };
        let Some(client) = device.client() else { return };
        let made = client.create_resource::<WlDataOffer, _, State>(display, device.version(), data);
        let Ok(offer) = made else { return };
        device.data_offer(&offer);
        self.offered_types().into_iter().for_each(|name| offer.offer(name));
        device.selection(Some(&offer));
    }
}

impl Global for WlDataDeviceManager {
    const VERSION: u32 = 3;
}

impl Object for WlDataDeviceManager {
    type Data = ();

    fn on_request(
        &self,
        state: &mut State,
        (): &(),
        request: manager::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        match request {
            manager::Request::CreateDataSource { id } => {
                new.init(id, charge(self, Costly::Source)?);
            }
            manager::Request::GetDataDevice { id, .. } => {
                let device = new.init(id, charge(self, Costly::Listener)?);
                state.clipboard.announce_to(&device, &state.display);
                state.clipboard.devices.push(device);
            }
            _ => {}
        }
        Ok(())
    }
}

impl Object for WlDataDevice {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: wl_data_device::Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        match request {
            wl_data_device::Request::SetSelection { source, .. } => {
                state.clipboard.select(source, &state.display);
            }
            wl_data_device::Request::StartDrag { source, icon, .. } => {
                let icon = icon.and_then(|icon| state.surfaces.get_mut(&icon.id()));
                if icon.is_some_and(|icon| !icon.take_role(Role::Decoration)) {
                    let code = wl_data_device::Error::Role;
                    return Err(Violation::new(self, code, "the icon has another role"));
                }
                source.inspect(WlDataSource::cancelled);
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        state.clipboard.devices.retain(|device| device != self);
    }
}

impl Object for WlDataSource {
    type Data = Charge;

    fn on_request(
        &self,
        state: &mut State,
        _: &Charge,
        request: wl_data_source::Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        match request {
            wl_data_source::Request::Offer { mime_type } => {
                let types = state.clipboard.types.entry(self.id()).or_default();
                // An image editor may offer more, and loses nothing that matters.
                if types.len() < limits::MIME_TYPES && mime_type.len() <= limits::MIME_TYPE_BYTES {
                    types.push(mime_type);
                }
            }
            wl_data_source::Request::SetActions { dnd_actions: WEnum::Unknown(actions) } => {
                let code = wl_data_source::Error::InvalidActionMask;
                return Err(Violation::new(self, code, format!("there are no actions {actions}")));
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, _: &Charge) {
        let clipboard = &mut state.clipboard;
        clipboard.types.remove(&self.id());
        if clipboard.source.take_if(|source| source == self).is_some() {
            clipboard.announce(&state.display);
        }
    }
}

impl Object for WlDataOffer {
    type Data = Offer;

    fn on_request(
        &self,
        state: &mut State,
        offer: &Offer,
        request: wl_data_offer::Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        use wl_data_offer::{Error, Request};

        let Clipboard { source, text, generation, transfers, .. } = &mut state.clipboard;
        match request {
            Request::Receive { .. } if offer.generation != *generation => {}
            Request::Receive { mime_type, fd } => match (source, text) {
                (Some(source), _) if is_behind(source) => {}
                (Some(source), _) if mime_type.len() <= limits::MIME_TYPE_BYTES => {
                    source.send(mime_type, fd.as_fd());
                }
                // If it fails, the client finds the pipe closed.
                (None, Some(text)) if TEXT_TYPES.contains(&mime_type.as_str()) => {
                    drop(transfers.begin_paste(fd, text.clone()));
                }
                _ => {}
            },
            Request::Finish => {
                return Err(Violation::new(self, Error::InvalidFinish, "it is of no drag"));
            }
            Request::SetActions { .. } => {
                return Err(Violation::new(self, Error::InvalidOffer, "it is of no drag"));
            }
            _ => {}
        }
        Ok(())
    }
}

fn is_behind(source: &WlDataSource) -> bool {
    let client = source.client();
    let account = client.as_ref().and_then(|client| client.get_data::<limits::Account>());
    account.is_some_and(|account| account.is_behind.load(Ordering::Relaxed))
}

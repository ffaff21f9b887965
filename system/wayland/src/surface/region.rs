//! `wl_region`: rectangles that are added and taken away.

use std::sync::{Arc, Mutex, PoisonError};

use bindery_proto::view::Rect;
use wayland_server::Resource;
use wayland_server::protocol::wl_region::{Request, WlRegion};

use crate::geometry::{Point, rect, whole};
use crate::limits;
use crate::objects::{Init, Object, Outcome, Violation};
use crate::state::State;

/// Each step has an area, and whether that was added.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region(Vec<(Rect, bool)>);

impl Region {
    /// As it is now. Later changes of the object do not reach it.
    pub(super) fn of(object: &WlRegion) -> Arc<Self> {
        let shared = object.data::<Mutex<Arc<Self>>>();
        shared
            .map(|it| it.lock().unwrap_or_else(PoisonError::into_inner).clone())
            .unwrap_or_default()
    }

    pub(crate) fn contains(&self, (x, y): Point) -> bool {
        let pixel = rect(whole(x.floor()), whole(y.floor()), 1, 1);
        self.0
            .iter()
            .rev()
            .find(|(area, _)| area.covers(pixel))
            .is_some_and(|(_, is_added)| *is_added)
    }

    /// A large rectangle that lies within it.
    pub(super) fn core(&self) -> Rect {
        self.0.iter().fold(Rect::default(), |core, &(area, is_added)| {
            let candidates = if is_added { [core, area, core, area] } else { core.without(area) };
            candidates.into_iter().max_by_key(|it| it.area()).unwrap_or_default()
        })
    }
}

impl Object for WlRegion {
    type Data = Mutex<Arc<Region>>;

    fn on_request(
        &self,
        _: &mut State,
        region: &Self::Data,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let step = match request {
            Request::Add { x, y, width, height } => (rect(x, y, width, height), true),
            Request::Subtract { x, y, width, height } => (rect(x, y, width, height), false),
            _ => return Ok(()),
        };
        let mut region = region.lock().unwrap_or_else(PoisonError::into_inner);
        if region.0.len() >= limits::REGION_RECTANGLES {
            let limit = limits::REGION_RECTANGLES;
            return Err(Violation::over_limit(self, limit, "rectangles in a region"));
        }
        Arc::make_mut(&mut region).0.push(step);
        Ok(())
    }
}

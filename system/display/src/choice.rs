//! Chooses the card, the output and the mode.

use std::fmt::{self, Display};
use std::time::Duration;

use bindery_proto::view::DisplayProxy;
use drm::control::{Mode, ModeFlags, ModeTypeFlags, connector};

use crate::Options;
use crate::card::{self, Card, Trouble};

/// A mode that the owner asks for.
#[derive(Clone, Copy, Debug)]
pub struct WantedMode {
    /// In pixels, unturned.
    pub size: (u16, u16),
    /// Refreshes in a second, or any.
    pub rate: Option<u32>,
}

impl Display for WantedMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.size.0, self.size.1)?;
        self.rate.map_or(Ok(()), |rate| write!(f, "@{rate}"))
    }
}

/// An output that has a monitor, and the mode for it.
#[derive(Debug)]
pub(crate) struct Output {
    pub(crate) connector: connector::Info,
    pub(crate) mode: Mode,
}

impl Output {
    pub(crate) fn size(&self) -> (i32, i32) {
        let (width, height) = self.mode.size();
        (width.into(), height.into())
    }

    /// From one refresh to the next.
    pub(crate) fn refresh(&self) -> Duration {
        let pixels = u64::from(self.mode.hsync().2) * u64::from(self.mode.vsync().2);
        let fields = if is_interlaced(&self.mode) { 2 } else { 1 };
        let nanos = (pixels * 1_000_000).checked_div(u64::from(self.mode.clock()) * fields);
        // Panels on a serial bus state a mode whose timing means nothing.
        let plausible = nanos.filter(|nanos| (2_000_000..=100_000_000).contains(nanos));
        plausible.map_or(Duration::from_secs(1) / 60, Duration::from_nanos)
    }
}

impl PartialEq for Output {
    fn eq(&self, other: &Self) -> bool {
        self.connector.handle() == other.connector.handle() && self.mode == other.mode
    }
}

impl Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", self.connector, name_of(&self.mode))
    }
}

/// The first card that has a monitor. `None` if there is a card, and only a monitor is missing.
pub(crate) fn find(options: &Options) -> Result<Option<(Card, Output)>, Trouble> {
    let paths = options.device.clone().map_or_else(card::paths, |path| vec![path]);
    let (mut trouble, mut other_outputs, mut lacks_monitor) = (None, Vec::new(), false);
    for path in paths {
        let found = Card::open(&path).and_then(|card| Ok((output_of(&card, options)?, card)));
        match found {
            Ok((Some(output), card)) => return Ok(Some((card, output))),
            Ok((None, _)) => lacks_monitor = true,
            Err(Trouble::NotACard(_)) if options.device.is_none() => {}
            Err(Trouble::NoSuchOutput { outputs, .. }) => other_outputs.extend(outputs),
            Err(other) => trouble = trouble.or(Some(other)),
        }
    }
    match (trouble, &options.output) {
        (Some(trouble), _) => Err(trouble),
        (None, _) if lacks_monitor => Ok(None),
        (None, Some(wanted)) if !other_outputs.is_empty() => {
            Err(Trouble::NoSuchOutput { wanted: wanted.clone(), outputs: other_outputs })
        }
        (None, _) => Err(Trouble::NoCard),
    }
}

/// The first of a card's outputs that suits the options and has a monitor.
pub(crate) fn output_of(card: &Card, options: &Options) -> Result<Option<Output>, Trouble> {
    let mut connectors = card.connectors().map_err(|it| Trouble::Failed(card.path.clone(), it))?;
    if let Some(wanted) = &options.output {
        let outputs = connectors.iter().map(ToString::to_string).collect();
        connectors.retain(|it| it.to_string().eq_ignore_ascii_case(wanted));
        if connectors.is_empty() {
            return Err(Trouble::NoSuchOutput { wanted: wanted.clone(), outputs });
        }
    }
    // Some outputs cannot tell whether they have a monitor. Those that can go first.
    connectors.retain(|it| it.state() != connector::State::Disconnected && !it.modes().is_empty());
    connectors.sort_by_key(|it| it.state() != connector::State::Connected);
    let Some(connector) = connectors.into_iter().next() else { return Ok(None) };
    match choose_mode(connector.modes(), options.mode) {
        Some(mode) => Ok(Some(Output { connector, mode })),
        None => Err(no_such_mode(&connector, options.mode)),
    }
}

/// The kernel lists the largest and fastest first.
fn choose_mode(modes: &[Mode], wanted: Option<WantedMode>) -> Option<Mode> {
    let is_wanted = |mode: &&Mode| {
        wanted.is_none_or(|it| {
            it.size == mode.size() && it.rate.is_none_or(|rate| rate == mode.vrefresh())
        })
    };
    let rank =
        |mode: &&Mode| (!mode.mode_type().contains(ModeTypeFlags::PREFERRED), is_interlaced(mode));
    modes.iter().filter(|mode| fits(mode)).filter(is_wanted).min_by_key(rank).copied()
}

fn no_such_mode(connector: &connector::Info, wanted: Option<WantedMode>) -> Trouble {
    let mut modes: Vec<_> = connector.modes().iter().map(name_of).collect();
    modes.dedup();
    let (least, most) = (DisplayProxy::MIN_SIDE, DisplayProxy::MAX_SIDE);
    let is_listed = |wanted: WantedMode| {
        connector.modes().iter().any(|it| it.size() == wanted.size && !fits(it))
    };
    let wanted = match wanted {
        Some(wanted) if !is_listed(wanted) => wanted.to_string(),
        _ => format!("to use: a side must have from {least} to {most} pixels"),
    };
    Trouble::NoSuchMode { output: connector.to_string(), wanted, modes }
}

fn fits(mode: &Mode) -> bool {
    let (sides, (width, height)) = (DisplayProxy::MIN_SIDE..=DisplayProxy::MAX_SIDE, mode.size());
    sides.contains(&width.into()) && sides.contains(&height.into())
}

fn is_interlaced(mode: &Mode) -> bool {
    mode.flags().contains(ModeFlags::INTERLACE)
}

fn name_of(mode: &Mode) -> String {
    WantedMode { size: mode.size(), rate: Some(mode.vrefresh()) }.to_string()
}

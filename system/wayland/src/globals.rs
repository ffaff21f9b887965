//! The interfaces that clients are offered.

use wayland_protocols::wp::fractional_scale::v1::server::wp_fractional_scale_manager_v1::WpFractionalScaleManagerV1;
use wayland_protocols::wp::idle_inhibit::zv1::server::zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1;
use wayland_protocols::wp::text_input::zv1::server::zwp_text_input_manager_v1::ZwpTextInputManagerV1;
use wayland_protocols::wp::text_input::zv3::server::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
use wayland_protocols::wp::viewporter::server::wp_viewporter::WpViewporter;
use wayland_protocols::xdg::decoration::zv1::server::zxdg_decoration_manager_v1::ZxdgDecorationManagerV1;
use wayland_protocols::xdg::shell::server::xdg_wm_base::XdgWmBase;
use wayland_protocols::xdg::xdg_output::zv1::server::zxdg_output_manager_v1::ZxdgOutputManagerV1;
use wayland_protocols_plasma::server_decoration::server::org_kde_kwin_server_decoration_manager::OrgKdeKwinServerDecorationManager;
use wayland_protocols_plasma::text_input::v2::server::zwp_text_input_manager_v2::ZwpTextInputManagerV2;
use wayland_server::DisplayHandle;
use wayland_server::backend::protocol::Interface;
use wayland_server::protocol::wl_compositor::WlCompositor;
use wayland_server::protocol::wl_data_device_manager::WlDataDeviceManager;
use wayland_server::protocol::wl_output::WlOutput;
use wayland_server::protocol::wl_seat::WlSeat;
use wayland_server::protocol::wl_shm::WlShm;
use wayland_server::protocol::wl_subcompositor::WlSubcompositor;

use crate::objects::Global;
use crate::state::State;

struct Entry {
    interface: fn() -> &'static Interface,
    offer: fn(&DisplayHandle),
}

/// Some clients need a manager to come before the seat or the output that it is for.
const GLOBALS: [Entry; 16] = [
    entry::<WlCompositor>(),
    entry::<WlSubcompositor>(),
    entry::<WlShm>(),
    entry::<WpViewporter>(),
    entry::<WpFractionalScaleManagerV1>(),
    entry::<XdgWmBase>(),
    entry::<ZxdgDecorationManagerV1>(),
    entry::<OrgKdeKwinServerDecorationManager>(),
    entry::<ZxdgOutputManagerV1>(),
    entry::<WlOutput>(),
    entry::<WlDataDeviceManager>(),
    entry::<WlSeat>(),
    entry::<ZwpTextInputManagerV3>(),
    entry::<ZwpTextInputManagerV2>(),
    entry::<ZwpTextInputManagerV1>(),
    entry::<ZwpIdleInhibitManagerV1>(),
];

const fn entry<I: Global>() -> Entry {
    let offer = |display: &DisplayHandle| _ = display.create_global::<State, I, ()>(I::VERSION, ());
    Entry { interface: I::interface, offer }
}

pub(crate) fn offer_all(display: &DisplayHandle) {
    GLOBALS.iter().for_each(|global| (global.offer)(display));
}

pub(crate) fn interface_named(name: &[u8]) -> Option<&'static Interface> {
    GLOBALS.iter().map(|global| (global.interface)()).find(|it| it.name.as_bytes() == name)
}

//! Reads `<intent-filter>`, and the patterns that providers have too.

use bindery_proto::content::pm::pattern_matcher::Kind;
use bindery_proto::{IntentFilter, PatternMatcher};

use super::element::{Element, unescape};

pub(super) fn read_filters(component: Element<'_>) -> Vec<IntentFilter> {
    component.children_named("intent-filter").map(read_filter).collect()
}

fn read_filter(element: Element<'_>) -> IntentFilter {
    element.ignore_children_but(&["action", "category", "data"]);
    let names = |tag| element.children_named(tag).filter_map(Element::required_name);
    let filter = IntentFilter::new().priority(element.integer("priority").unwrap_or(0));
    let filter = names("action").fold(filter, IntentFilter::action);
    let filter = names("category").fold(filter, IntentFilter::category);
    element.children_named("data").fold(filter, add_data)
}

fn add_data(mut filter: IntentFilter, data: Element<'_>) -> IntentFilter {
    // An empty scheme is meant: it stands for data that has none.
    if let Some(scheme) = data.name("scheme").or(data.text("scheme")) {
        filter = filter.scheme(scheme);
    }
    if let Some(host) = data.name("host") {
        filter = filter.authority(host, port(data));
    }
    filter = patterns(data, "path").fold(filter, IntentFilter::path);
    filter = patterns(data, "ssp").fold(filter, IntentFilter::scheme_specific_part);
    let Some(mime_type) = data.name("mimeType") else { return filter };
    if !IntentFilter::is_mime_type(&mime_type) {
        data.bad_value("mimeType", &mime_type, "a MIME type such as text/plain or image/*");
        return filter;
    }
    filter.mime_type(mime_type).unwrap_or_default()
}

fn port(data: Element<'_>) -> Option<u16> {
    let text = data.text("port")?;
    let port = text.trim().parse().ok();
    if port.is_none() {
        data.warn(format_args!("android:port={text:?} is not a port; any port matches"));
    }
    port
}

/// The patterns in the attributes `path`, `pathPrefix` and so on, for the stem "path".
pub(super) fn patterns(element: Element<'_>, stem: &str) -> impl Iterator<Item = PatternMatcher> {
    let kinds = [
        ("", Kind::LITERAL),
        ("Prefix", Kind::PREFIX),
        ("Suffix", Kind::SUFFIX),
        ("Pattern", Kind::SIMPLE_GLOB),
        ("AdvancedPattern", Kind::ADVANCED_GLOB),
    ];
    kinds.into_iter().filter_map(move |(ending, kind)| {
        let pattern = unescape(&element.text(&format!("{stem}{ending}"))?);
        Some(PatternMatcher { pattern, kind, ..PatternMatcher::default() })
    })
}

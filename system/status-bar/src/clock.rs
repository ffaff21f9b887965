//! The time of day, and its text.

use std::thread;

use bindery_app::prelude::*;
use bindery_app::res::StringId;
use chrono::{Local, NaiveTime, Timelike};

/// The regions whose English counts to twelve.
const TWELVE_HOUR_REGIONS: [&str; 6] = ["AU", "CA", "IN", "NZ", "PH", "US"];

pub(crate) fn text(cx: &dyn Context, time: NaiveTime) -> Result<String> {
    let resources = cx.resources();
    let (format, hour) = format_and_hour(time, &resources.configuration().locale);
    resources.format_string(StringId::new(format), &[&hour, &time.minute()])
}

fn format_and_hour(time: NaiveTime, locale: &str) -> (&'static str, u32) {
    let mut subtags = locale.split('-');
    let is_english = subtags.next() == Some("en");
    if is_english && subtags.any(|it| TWELVE_HOUR_REGIONS.contains(&it)) {
        let (is_afternoon, hour) = time.hour12();
        (if is_afternoon { "time_after_noon" } else { "time_before_noon" }, hour)
    } else {
        ("time", time.hour())
    }
}

/// chrono keeps the zone for each thread, and may use the old one for a second after a change. A
/// new thread has none.
pub(crate) fn now() -> NaiveTime {
    let read = || Local::now().time();
    let fresh = thread::Builder::new().spawn(read).ok().and_then(|thread| thread.join().ok());
    fresh.unwrap_or_else(read)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_locale_decides_between_twelve_hours_and_twenty_four() {
        let at =
            |hour, locale| format_and_hour(NaiveTime::from_hms_opt(hour, 5, 0).unwrap(), locale);
        assert_eq!(at(0, "en-US"), ("time_before_noon", 12));
        assert_eq!(at(13, "en-Latn-AU"), ("time_after_noon", 1));
        assert_eq!([at(0, "en-GB"), at(13, "fr-CA")], [("time", 0), ("time", 13)]);
    }
}

//! The time of day, and its text.

use std::thread;

use chrono::{Local, NaiveTime, Timelike};

/// The regions whose English counts to twelve.
const TWELVE_HOUR_REGIONS: [&str; 6] = ["AU", "CA", "IN", "NZ", "PH", "US"];

pub(crate) fn text(time: NaiveTime, locale: &str) -> String {
    let mut subtags = locale.split('-');
    let is_english = subtags.next() == Some("en");
    if is_english && subtags.any(|it| TWELVE_HOUR_REGIONS.contains(&it)) {
        let (is_afternoon, hour) = time.hour12();
        format!("{hour}:{:02} {}", time.minute(), if is_afternoon { "PM" } else { "AM" })
    } else {
        format!("{:02}:{:02}", time.hour(), time.minute())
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
        let at = |hour, locale| text(NaiveTime::from_hms_opt(hour, 5, 0).unwrap(), locale);
        assert_eq!([at(0, "en-US"), at(13, "en-Latn-AU")], ["12:05 AM", "1:05 PM"]);
        assert_eq!([at(0, "en-GB"), at(13, "fr-CA")], ["00:05", "13:05"]);
    }
}

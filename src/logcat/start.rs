//! Where `-t` and `-T` begin: some entries before the end, or at a time.

use std::str::FromStr;

use bindery_proto::log::LogEntry;
use chrono::{DateTime, Datelike, Local, NaiveDateTime};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Start {
    Last(usize),
    /// In nanoseconds since 1970.
    Since(i64),
}

impl Start {
    /// Drops what comes before the start.
    pub(super) fn cut(self, entries: &mut Vec<LogEntry>) {
        match self {
            Self::Last(count) => drop(entries.drain(..entries.len().saturating_sub(count))),
            Self::Since(time) => entries.retain(|entry| entry.wall_time_nanos >= time),
        }
    }
}

impl FromStr for Start {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Ok(count) = text.parse() {
            return Ok(Self::Last(count));
        }
        let local = |text: &str| {
            let time = NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S%.f").ok()?;
            time.and_local_timezone(Local).earliest()?.timestamp_nanos_opt()
        };
        let this_year = || local(&format!("{}-{text}", Local::now().year()));
        let epoch = || DateTime::parse_from_str(text, "%s%.f").ok()?.timestamp_nanos_opt();
        let time = local(text).or_else(this_year).or_else(epoch);
        time.map(Self::Since).ok_or("expected a count, '[YYYY-]MM-DD hh:mm:ss.mmm' or SECONDS.mmm")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_is_a_count_or_one_of_three_forms_of_time() {
        assert_eq!("12".parse(), Ok(Start::Last(12)));
        assert_eq!("12.5".parse(), Ok(Start::Since(12_500_000_000)));
        let with_year = format!("{}-06-15 12:00:00.250", Local::now().year()).parse::<Start>();
        assert!(with_year.is_ok() && with_year == "06-15 12:00:00.250".parse());
        assert!("noon".parse::<Start>().is_err());
    }
}

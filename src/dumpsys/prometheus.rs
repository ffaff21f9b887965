//! The statistics of each method in Prometheus's text format.
//!
//! One repeated series or one bad label fails a whole scrape, so no process may cause either.

use std::collections::BTreeMap;
use std::time::Duration;

use bindery_binder::MethodStatistics;

use super::methods::bounds;
use crate::output::printable;

const COUNTING: &str = "bindery_binder_counting";
const CALLS: &str = "bindery_binder_calls_total";
const ERRORS: &str = "bindery_binder_errors_total";
const DURATION: &str = "bindery_binder_handler_duration_seconds";

#[derive(Debug, Default)]
struct Series {
    errors: u128,
    total: Duration,
    /// Each includes those before it, so the last is all calls.
    buckets: Vec<u128>,
}

/// By their labels.
#[derive(Debug, Default)]
pub(super) struct Metrics {
    counting: BTreeMap<String, bool>,
    methods: BTreeMap<String, Series>,
}

impl Metrics {
    /// The connections of one process are added up.
    pub(super) fn add(&mut self, pid: u32, name: &str, methods: Option<&[MethodStatistics]>) {
        let process = format!("pid=\"{pid}\",process={}", quote(name));
        *self.counting.entry(process.clone()).or_default() |= methods.is_some();
        for method in methods.unwrap_or_default() {
            let (interface, name) = (quote(&method.interface), quote(&method.method));
            let labels = format!("{process},interface={interface},method={name}");
            let series = self.methods.entry(labels).or_default();
            series.errors += u128::from(method.errors);
            series.total = series.total.saturating_add(method.total);
            series.buckets.resize(bounds().count(), 0);
            let mut so_far = 0;
            for (sum, calls) in series.buckets.iter_mut().zip(&method.buckets) {
                so_far += u128::from(*calls);
                *sum += so_far;
            }
        }
    }

    pub(super) fn render(&self) -> String {
        let calls = |series: &Series| series.buckets.last().copied().unwrap_or(0);
        let mut text =
            heading(COUNTING, "gauge", "Whether the process has answered, and counts calls.");
        for (labels, is_on) in &self.counting {
            text += &format!("{COUNTING}{{{labels}}} {}\n", u8::from(*is_on));
        }
        text += &heading(CALLS, "counter", "Calls that the process has served.");
        for (labels, series) in &self.methods {
            text += &format!("{CALLS}{{{labels}}} {}\n", calls(series));
        }
        text += &heading(ERRORS, "counter", "Served calls that have failed.");
        for (labels, series) in &self.methods {
            text += &format!("{ERRORS}{{{labels}}} {}\n", series.errors);
        }
        text += &heading(DURATION, "histogram", "How long the handlers took.");
        for (labels, series) in &self.methods {
            for (bound, count) in bounds().zip(&series.buckets) {
                let bound = bound.map_or("+Inf".to_owned(), |it| it.as_secs_f64().to_string());
                text += &format!("{DURATION}_bucket{{{labels},le=\"{bound}\"}} {count}\n");
            }
            text += &format!("{DURATION}_sum{{{labels}}} {}\n", series.total.as_secs_f64());
            text += &format!("{DURATION}_count{{{labels}}} {}\n", calls(series));
        }
        text
    }
}

fn heading(name: &str, kind: &str, help: &str) -> String {
    format!("# HELP {name} {help}\n# TYPE {name} {kind}\n")
}

fn quote(value: &str) -> String {
    format!("\"{}\"", printable(value).replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::dumpsys::methods::checked;

    #[test]
    fn odd_names_stay_in_their_labels_and_repeated_methods_are_one_series() {
        let time = json!({"secs": 1, "nanos": 0});
        let method = json!({
            "interface": "a\"} 1\n\\", "method": "m", "calls": 9, "errors": 1,
            "total": time, "longest": time, "buckets": [1, 2],
        });
        let methods = checked(serde_json::from_value(json!([method, method])).unwrap());
        let mut metrics = Metrics::default();
        metrics.add(7, "app", Some(&methods));
        let text = metrics.render();
        let labels = r#"pid="7",process="app",interface="a\"} 1\\n\\",method="m""#;
        for line in [
            format!("{CALLS}{{{labels}}} 6"),
            format!("{ERRORS}{{{labels}}} 2"),
            format!("{DURATION}_bucket{{{labels},le=\"0.000001\"}} 2"),
            format!("{DURATION}_bucket{{{labels},le=\"0.000003\"}} 6"),
            format!("{DURATION}_bucket{{{labels},le=\"+Inf\"}} 6"),
            format!("{DURATION}_sum{{{labels}}} 2"),
        ] {
            assert_eq!(text.lines().filter(|it| *it == line).count(), 1, "{line} in\n{text}");
        }
    }
}

//! The statistics of each method, for people and as JSON.

use std::cmp::Reverse;
use std::time::Duration;

use bindery_binder::MethodStatistics;
use serde_json::{Value, json};

use crate::output::shortened;

const MAX_NAME_BYTES: usize = 200;

/// What a process has said, cut to what an honest one could say, with the costliest first.
pub(super) fn checked(mut methods: Vec<MethodStatistics>) -> Vec<MethodStatistics> {
    methods.truncate(MethodStatistics::MAX_METHODS);
    for method in &mut methods {
        method.interface = shortened(&method.interface, MAX_NAME_BYTES);
        method.method = shortened(&method.method, MAX_NAME_BYTES);
        method.buckets.resize(MethodStatistics::BOUNDS.len() + 1, 0);
    }
    methods.sort_by_key(|method| Reverse(method.total));
    methods
}

/// Each bucket's upper end; the last has none.
pub(super) fn bounds() -> impl Iterator<Item = Option<Duration>> {
    MethodStatistics::BOUNDS.iter().copied().map(Some).chain([None])
}

pub(super) fn for_scripts(method: &MethodStatistics) -> Value {
    let nanos = |time: Duration| u64::try_from(time.as_nanos()).unwrap_or(u64::MAX);
    let bucket = |(bound, calls): (Option<Duration>, _)| json!({"up_to_ns": bound.map(nanos), "calls": calls});
    json!({
        "interface": method.interface,
        "method": method.method,
        "calls": method.calls,
        "errors": method.errors,
        "total_ns": nanos(method.total),
        "longest_ns": nanos(method.longest),
        "histogram": bounds().zip(&method.buckets).map(bucket).collect::<Value>(),
    })
}

pub(super) fn for_people(method: &MethodStatistics) -> Value {
    let interface = method.interface.rsplit('.').next().unwrap_or_default();
    let mean = method.total.as_nanos().checked_div(method.calls.into()).unwrap_or(0);
    json!({
        "method": format!("{interface}.{}", method.method),
        "calls": method.calls,
        "errors": method.errors,
        "mean": format!("{:.1?}", Duration::from_nanos(mean.try_into().unwrap_or(u64::MAX))),
        "p50": percentile(&method.buckets, 50),
        "p90": percentile(&method.buckets, 90),
        "p99": percentile(&method.buckets, 99),
        "longest": format!("{:.1?}", method.longest),
    })
}

/// The bucket that this share of the calls does not go beyond.
fn percentile(buckets: &[u64], percent: u128) -> String {
    let all: u128 = buckets.iter().copied().map(u128::from).sum();
    let mut so_far = 0;
    for (bound, calls) in MethodStatistics::BOUNDS.iter().zip(buckets) {
        so_far += u128::from(*calls);
        if so_far * 100 >= all * percent {
            return format!("<={bound:?}");
        }
    }
    format!(">{:?}", MethodStatistics::BOUNDS.last().copied().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_percentile_is_the_bucket_that_reaches_it() {
        let buckets = [50, 0, 40, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 8, 2];
        let percentiles = [50, 51, 90, 98, 99].map(|it| super::percentile(&buckets, it));
        assert_eq!(percentiles, ["<=1µs", "<=10µs", "<=10µs", "<=10s", ">10s"]);
    }
}

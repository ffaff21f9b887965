//! The results of a run, as they are printed and read back.

use std::fmt;

pub const HEADER: &str = "regime\tbytes\tpeer\tp50_us\tp99_us\tmean_us\tcpu_us\tp50_min\tp50_max";

/// One cell: each figure is the median over the rounds.
#[derive(Debug)]
pub struct Row {
    pub regime: String,
    pub bytes: usize,
    pub peer: String,
    pub p50: f64,
    pub p99: f64,
    pub mean: f64,
    pub cpu: f64,
    pub p50_min: f64,
    pub p50_max: f64,
}

impl Row {
    pub fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split('\t');
        let regime = fields.next()?.to_owned();
        let bytes = fields.next()?.parse().ok()?;
        let peer = fields.next()?.to_owned();
        let figures: Vec<f64> = fields.map(|field| field.parse().ok()).collect::<Option<_>>()?;
        let [p50, p99, mean, cpu, p50_min, p50_max] = figures.try_into().ok()?;
        Some(Self { regime, bytes, peer, p50, p99, mean, cpu, p50_min, p50_max })
    }

    /// The time that a call takes, or where there are many at once, the time from one to the next.
    pub fn time(&self) -> f64 {
        if ["oneway", "clients-", "fanout-"].iter().any(|name| self.regime.starts_with(name)) {
            self.mean
        } else {
            self.p50
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\t{}\t{}", self.regime, self.bytes, self.peer)?;
        for figure in [self.p50, self.p99, self.mean, self.cpu, self.p50_min, self.p50_max] {
            write!(f, "\t{figure:.3}")?;
        }
        Ok(())
    }
}

pub fn find<'a>(rows: &'a [Row], regime: &str, bytes: usize, peer: &str) -> Option<&'a Row> {
    rows.iter().find(|row| row.regime == regime && row.bytes == bytes && row.peer == peer)
}

//! The benchmarks of the adaptive strategy. All run on simulated air or on no air at all.

mod cost;
mod discovery;
mod plans;
mod rig;
mod watching;

use std::time::Duration;

use serde::Serialize;

/// A table of results.
#[derive(Debug, Serialize)]
pub struct Sheet {
    pub title: &'static str,
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Benchmark {
    /// Mean and worst time of plans, against a lower bound and the passive scan
    Plans,
    /// The first sweep under loss, against fixed hoppers
    Discovery,
    /// The wait of a newcomer, against fixed hoppers
    Newcomers,
    /// The time to report a departure, and false losses
    Departures,
    /// What neighbor reports save on 6 GHz
    Hints,
    /// What a second radio saves, and remembered state
    Helpers,
    /// The processor time of planning
    Cost,
}

/// Runs some work, and says how much time it took.
pub type Stopwatch<'a> = &'a dyn Fn(&mut dyn FnMut()) -> Duration;

impl Benchmark {
    pub fn run(self, seed: u64, stopwatch: Stopwatch<'_>) -> anyhow::Result<Sheet> {
        match self {
            Self::Plans => plans::limits(),
            Self::Discovery => discovery::against_hoppers(seed),
            Self::Newcomers => watching::newcomers(seed),
            Self::Departures => watching::departures(seed),
            Self::Hints => discovery::hints(seed),
            Self::Helpers => discovery::helpers(seed),
            Self::Cost => cost::planning(seed, stopwatch),
        }
    }
}

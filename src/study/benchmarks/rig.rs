//! The populations, the engine and the fixed hoppers that the benchmarks set against each other.

use std::collections::BTreeMap;

use crate::engine::{Engine, Event, Memory, Settings};
use crate::neighbors::What;
use crate::radio::simulated::{AccessPoint, Hardware, Population, Simulator, Window};
use crate::radio::{Radios, step};
use crate::schedule::{ChannelList, IntervalList, Problem, Weight, priors};
use crate::units::{Span, Time};
use crate::wire::Source;

/// 36 channels.
pub const CHANNELS: &str = "1-11,5g";

/// The dwells of the kernel's scan, of Kismet, and of airodump-ng, in milliseconds.
pub const HOPPERS: [i64; 3] = [111, 200, 250];

/// Reads the lists, with the built-in priors for the weights that they leave out.
pub fn problem(channels: &str, intervals: &str) -> anyhow::Result<Problem> {
    let channels = channels.parse::<ChannelList>().map_err(anyhow::Error::msg)?;
    let intervals = intervals.parse::<IntervalList>().map_err(anyhow::Error::msg)?;
    Ok(Problem::new(
        channels.resolve(priors::channel_weight),
        intervals.resolve(priors::interval_weight),
    )?)
}

/// What access points are drawn from. The engine always starts from the built-in priors.
pub fn worlds() -> anyhow::Result<[(&'static str, Problem); 4]> {
    let usual = problem(CHANNELS, "96,100,102,200,250,300,500,1000")?;
    let flat = usual.channels().iter().map(|&(channel, _)| (channel, Weight::ONE));
    let any_interval = usual.intervals().iter().map(|&(interval, _)| (interval, Weight::ONE));
    let contrary = problem("1-11=20,1=2,6=2,11=2,5g=2,52-144=20", "100")?;
    Ok([
        ("as the priors", usual.clone()),
        ("flat channels", Problem::new(flat.clone(), usual.intervals().to_vec())?),
        (
            "contrary channels",
            Problem::new(contrary.channels().to_vec(), usual.intervals().to_vec())?,
        ),
        ("all flat", Problem::new(flat, any_interval)?),
    ])
}

/// The source of a benchmark's population number `index`, which loses the usual share of beacons.
pub fn population(seed: u64, index: usize) -> Population {
    Population::new(seed.wrapping_mul(1000).wrapping_add(index as u64), priors::LOSS)
}

pub fn radio(problem: &Problem, switch_ms: i64) -> Hardware {
    let mut hardware =
        Hardware::new("sim0", problem.channels().iter().map(|it| it.0), Span::millis(switch_ms));
    hardware.jitter = Span::millis(1);
    hardware
}

/// The engine on simulated air, and when it heard and lost each BSSID.
pub struct Trial {
    pub engine: Engine,
    pub simulator: Simulator,
    pub heard: BTreeMap<[u8; 6], Time>,
    pub lost: Vec<([u8; 6], Time)>,
}

impl Trial {
    pub fn new(air: &[AccessPoint], hardware: Vec<Hardware>, memory: Memory) -> Self {
        let simulator = Simulator::new(air.to_vec(), hardware, air.first().map_or(0, |it| it.seed));
        let engine = Engine::new(Settings::default(), simulator.names(), memory, Time::ZERO);
        Self { engine, simulator, heard: BTreeMap::new(), lost: Vec::new() }
    }

    /// Runs until the time is up, or `enough` access points have been heard.
    pub fn run(mut self, until: Time, enough: usize) -> Self {
        while self.simulator.now() < until && self.heard.len() < enough {
            step(&mut self.engine, &mut self.simulator, until, |now, event| match event {
                Event::Neighbor(it) if matches!(it.what, What::Lost) => {
                    self.lost.push((it.neighbor.bssid.0, now))
                }
                Event::Neighbor(it) if it.neighbor.source == Source::Beacon => {
                    self.heard.entry(it.neighbor.bssid.0).or_insert(now);
                }
                _ => {}
            });
        }
        self
    }

    /// The seconds from its arrival until an access point was heard, or else until `limit`.
    pub fn wait(&self, sender: &AccessPoint, limit: Time) -> f64 {
        (self.heard.get(&sender.bssid).copied().unwrap_or(limit) - sender.arrives).as_seconds()
    }
}

/// Like [`Trial::wait`], for a radio that listens in these windows.
pub fn wait_in(windows: impl Iterator<Item = Window>, sender: &AccessPoint, limit: Time) -> f64 {
    let mut windows = windows.take_while(|&(_, start, _)| start < limit);
    let heard = windows.find_map(|(channel, start, end)| sender.first_heard(channel, start, end));
    (heard.map_or(limit, |(_, at)| at) - sender.arrives).as_seconds()
}

/// Like [`Trial::wait`], for a scanner that takes the channels in turn and listens for `dwell_ms`
/// after each switch. Its timer is as late on average as the engine's.
pub fn hopper_wait(sender: &AccessPoint, radio: &Hardware, dwell_ms: i64, limit: Time) -> f64 {
    let (channels, late) = (&radio.attachment.channels, radio.jitter.scaled(0.5));
    let (deaf, dwell) = (radio.switch + late, Span::millis(dwell_ms) + late);
    let window = |hop: i64| {
        let start = Time::ZERO + (deaf + dwell) * hop + deaf;
        (channels[hop as usize % channels.len()], start, start + dwell)
    };
    wait_in(((sender.arrives - Time::ZERO) / (deaf + dwell)..).map(window), sender, limit)
}

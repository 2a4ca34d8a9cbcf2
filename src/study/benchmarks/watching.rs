//! The steady state: access points come and go while the engine watches.

use rand::RngExt;

use super::Sheet;
use super::rig::{HOPPERS, Trial, hopper_wait, population, radio, wait_in, worlds};
use crate::engine::Memory;
use crate::radio::simulated::{AccessPoint, Population};
use crate::schedule::{Problem, priors};
use crate::study::sampling::in_parallel;
use crate::study::statistics::{mean, quantile};
use crate::units::{Span, Time};

const RUNS: usize = 8;
const RESIDENTS: usize = 30;

/// The seconds between guests, in a calm place and in a busy one.
const PACES: [i64; 2] = [120, 6];

/// Guests come once the first sweep is over, for an hour, and each stays for five minutes.
const OPENING: Span = Span::seconds(120);
const OPEN: Span = Span::seconds(3600);
const STAY: Span = Span::seconds(300);

/// A few slow senders make up much of the mean wait, so the guests are too few to measure it. This
/// many more are set against the listening of each run, which they would not change until heard.
const NEWCOMERS: usize = 25_000;

fn end() -> Time {
    Time::ZERO + OPENING + OPEN + STAY + Span::seconds(60)
}

/// Makes an access point a guest, who comes when this share of the hour has passed.
fn visit(guest: &mut AccessPoint, share: f64) {
    guest.arrives = Time::ZERO + OPENING + OPEN.scaled(share);
    guest.leaves = guest.arrives + STAY;
}

/// The air of a run, and the engine after it. With `weak`, one in ten loses 89% of its beacons.
fn run(
    population: &mut Population,
    world: &Problem,
    pace: i64,
    weak: bool,
) -> (Vec<AccessPoint>, Trial) {
    let guests = (OPEN / Span::seconds(pace)) as usize;
    let mut air = Vec::new();
    for number in 0..RESIDENTS + guests {
        population.loss = if weak && number % 10 == 0 { 0.89 } else { priors::LOSS };
        air.extend(population.draw(world, 1));
    }
    for (turn, guest) in air.iter_mut().skip(RESIDENTS).enumerate() {
        visit(guest, (turn as f64 + population.rng.random::<f64>()) / guests as f64);
    }
    let mut trial = Trial::new(&air, vec![radio(world, 5)], Memory::default());
    trial.simulator.record();
    (air, trial.run(end(), usize::MAX))
}

/// For each newcomer of one run, its wait for the engine and for each hopper.
fn waits(mut population: Population, world: &Problem, pace: i64) -> Vec<(f64, [f64; 3])> {
    let windows = run(&mut population, world, pace, false).1.simulator.windows(0);
    let (radio, newcomers) = (radio(world, 5), population.draw(world, NEWCOMERS));
    let waits = |mut it: AccessPoint| {
        visit(&mut it, population.rng.random());
        let later = &windows[windows.partition_point(|&(_, _, end)| end < it.arrives)..];
        let hoppers = HOPPERS.map(|dwell_ms| hopper_wait(&it, &radio, dwell_ms, it.leaves));
        (wait_in(later.iter().copied(), &it, it.leaves), hoppers)
    };
    newcomers.into_iter().map(waits).collect()
}

pub fn newcomers(seed: u64) -> anyhow::Result<Sheet> {
    let mut rows = Vec::new();
    for (name, world) in worlds()? {
        for pace in PACES {
            let all = in_parallel(RUNS, |it| waits(population(seed, it), &world, pace)).concat();
            let ours = mean(&Vec::from_iter(all.iter().map(|it| it.0)));
            let theirs = |hopper: usize| mean(&Vec::from_iter(all.iter().map(|it| it.1[hopper])));
            let mut row = vec![name.to_string(), pace.to_string(), format!("{ours:.2}")];
            row.extend((0..HOPPERS.len()).map(|hopper| format!("{:.3}", ours / theirs(hopper))));
            rows.push(row);
        }
    }
    let columns = &[
        "Population",
        "Pace, s",
        "Mean wait, s",
        "/ 111 ms hopper",
        "/ 200 ms hopper",
        "/ 250 ms hopper",
    ];
    Ok(Sheet { title: "A newcomer's wait, with 20% loss and a 5 ms switch", columns, rows })
}

/// The median and the 90th percentile of the delay, the hours, and the rate of false losses.
fn losses(runs: Vec<(Vec<AccessPoint>, Trial)>) -> [String; 4] {
    let (mut delays, mut hours, mut false_losses) = (Vec::new(), 0.0, 0);
    for (air, trial) in runs {
        for sender in &air {
            let losses = || trial.lost.iter().filter(|it| it.0 == sender.bssid).map(|it| it.1);
            hours += (sender.leaves.min(end()) - sender.arrives).as_seconds() / 3600.0;
            false_losses += losses().filter(|&at| at < sender.leaves).count();
            let is_usual = (sender.interval, sender.loss) == (priors::USUAL_INTERVAL, priors::LOSS);
            if is_usual && sender.leaves < end() {
                let reported = losses().find(|&at| at >= sender.leaves).unwrap_or(end());
                delays.push((reported - sender.leaves).as_seconds());
            }
        }
    }
    let [median, late] = [0.5, 0.9].map(|share| format!("{:.1}", quantile(&delays, share)));
    [median, late, format!("{hours:.0}"), format!("{:.2}", false_losses as f64 / hours * 100.0)]
}

pub fn departures(seed: u64) -> anyhow::Result<Sheet> {
    let mut rows = Vec::new();
    for (name, world) in worlds()?.into_iter().take(2) {
        for pace in PACES {
            let runs = in_parallel(RUNS, |it| run(&mut population(seed, it), &world, pace, true));
            rows.push([name.into(), pace.to_string()].into_iter().chain(losses(runs)).collect());
        }
    }
    let columns = &[
        "Population",
        "Pace, s",
        "Median, s",
        "90%, s",
        "Access-point hours",
        "False losses in 100 h",
    ];
    Ok(Sheet { title: "Reporting a departure (100 TU, 20% loss, 5 ms switch)", columns, rows })
}

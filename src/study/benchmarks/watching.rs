//! The steady state: access points come and go while the engine watches.

use rand::RngExt;

use super::Sheet;
use super::rig::{HOPPERS, Trial, hopper_wait, population, radio, worlds};
use crate::engine::Memory;
use crate::radio::simulated::AccessPoint;
use crate::schedule::{Problem, priors};
use crate::study::sampling::in_parallel;
use crate::study::statistics::{mean, quantile};
use crate::units::{Span, Time};

const RUNS: usize = 4;
const RESIDENTS: usize = 30;

/// A guest comes about every six seconds, and stays for five minutes.
const PACE: Span = Span::seconds(6);
const GUESTS: usize = 1200;
const STAY: Span = Span::seconds(300);

fn end() -> Time {
    Time::ZERO + PACE * (GUESTS as i64 + 30) + STAY
}

/// The guests of a run, and the engine after it. With `weak`, one in ten loses 89% of its beacons.
fn run(seed: u64, index: usize, world: &Problem, weak: bool) -> (Vec<AccessPoint>, Trial) {
    let mut population = population(seed, index);
    let mut air = Vec::new();
    for number in 0..RESIDENTS + GUESTS {
        population.loss = if weak && number % 10 == 0 { 0.89 } else { priors::LOSS };
        air.extend(population.draw(world, 1));
    }
    for (guest, turn) in air.iter_mut().skip(RESIDENTS).zip(20..) {
        guest.arrives = Time::ZERO + PACE.scaled(f64::from(turn) + population.rng.random::<f64>());
        guest.leaves = guest.arrives + STAY;
    }
    let trial = Trial::new(&air, vec![radio(world, 5)], Memory::default());
    (air, trial.run(end(), usize::MAX))
}

pub fn newcomers(seed: u64) -> anyhow::Result<Sheet> {
    let mut rows = Vec::new();
    for (name, world) in worlds()? {
        let runs = in_parallel(RUNS, |index| run(seed, index, &world, false));
        let guests = || {
            runs.iter()
                .flat_map(|(air, trial)| air[RESIDENTS..].iter().map(move |guest| (guest, trial)))
        };
        let ours =
            mean(&Vec::from_iter(guests().map(|(guest, trial)| trial.wait(guest, guest.leaves))));
        let radio = radio(&world, 5);
        let ratios = HOPPERS.map(|dwell_ms| {
            let waits =
                guests().map(|(guest, _)| hopper_wait(guest, &radio, dwell_ms, guest.leaves));
            format!("{:.2}", ours / mean(&Vec::from_iter(waits)))
        });
        rows.push([name.to_string(), format!("{ours:.2}")].into_iter().chain(ratios).collect());
    }
    let columns =
        &["Population", "Mean wait, s", "/ 111 ms hopper", "/ 200 ms hopper", "/ 250 ms hopper"];
    Ok(Sheet { title: "A newcomer's wait, with 20% loss and a 5 ms switch", columns, rows })
}

pub fn departures(seed: u64) -> anyhow::Result<Sheet> {
    let mut rows = Vec::new();
    for (name, world) in worlds()?.into_iter().take(2) {
        let (mut delays, mut hours, mut false_losses) = (Vec::new(), 0.0, 0);
        for (air, trial) in in_parallel(RUNS, |index| run(seed, index, &world, true)) {
            for sender in &air {
                let losses = || trial.lost.iter().filter(|it| it.0 == sender.bssid).map(|it| it.1);
                hours += (sender.leaves.min(end()) - sender.arrives).as_seconds() / 3600.0;
                false_losses += losses().filter(|&at| at < sender.leaves).count();
                if sender.leaves < end()
                    && sender.interval == priors::USUAL_INTERVAL
                    && sender.loss == priors::LOSS
                {
                    let reported = losses().find(|&at| at >= sender.leaves).unwrap_or(end());
                    delays.push((reported - sender.leaves).as_seconds());
                }
            }
        }
        let [median, late] = [0.5, 0.9].map(|share| format!("{:.1}", quantile(&delays, share)));
        let rate = format!("{:.2}", false_losses as f64 / hours * 100.0);
        rows.push(vec![name.to_string(), median, late, format!("{hours:.0}"), rate]);
    }
    let columns =
        &["Population", "Median, s", "90%, s", "Access-point hours", "False losses in 100 h"];
    Ok(Sheet { title: "Reporting a departure (100 TU, 20% loss, 5 ms switch)", columns, rows })
}

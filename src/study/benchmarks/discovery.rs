//! How soon the access points that are there from the start are heard.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Sheet;
use super::rig::{HOPPERS, Trial, hopper_wait, population, problem, radio, worlds};
use crate::engine::Memory;
use crate::radio::simulated::{AccessPoint, Population};
use crate::schedule::Problem;
use crate::study::sampling::in_parallel;
use crate::study::statistics::{mean, quantile};
use crate::units::{Band, Frequency, Span, Time, Tu};

const POPULATIONS: usize = 150;
const SIZE: usize = 60;

fn limit() -> Time {
    Time::ZERO + Span::seconds(900)
}

/// The samples of `measure` on each of the populations.
fn pooled(seed: u64, measure: impl Fn(&mut Population) -> Vec<f64> + Sync) -> Vec<f64> {
    in_parallel(POPULATIONS, |index| measure(&mut population(seed, index))).concat()
}

fn waits(trial: Trial, air: &[AccessPoint]) -> Vec<f64> {
    let trial = trial.run(limit(), air.len());
    air.iter().map(|sender| trial.wait(sender, limit())).collect()
}

pub fn against_hoppers(seed: u64) -> anyhow::Result<Sheet> {
    let mut rows = Vec::new();
    for (name, world) in worlds()? {
        for switch_ms in [5, 60, 130] {
            let radio = radio(&world, switch_ms);
            let ours = pooled(seed, |population| {
                let air = population.draw(&world, SIZE);
                waits(Trial::new(&air, vec![radio.clone()], Memory::default()), &air)
            });
            let hoppers = HOPPERS.map(|dwell_ms| {
                let wait = |sender| hopper_wait(&sender, &radio, dwell_ms, limit());
                pooled(seed, |population| {
                    population.draw(&world, SIZE).into_iter().map(wait).collect()
                })
            });
            let mut row = vec![name.to_string(), switch_ms.to_string()];
            for statistic in [mean, |samples: &[f64]| quantile(samples, 0.99)] {
                let best = hoppers.iter().map(|it| statistic(it)).fold(f64::INFINITY, f64::min);
                row.extend([
                    format!("{:.1}", statistic(&ours)),
                    format!("{:.2}", statistic(&ours) / best),
                ]);
            }
            rows.push(row);
        }
    }
    let columns = &[
        "Population",
        "Switch, ms",
        "Mean, s",
        "Mean / best hopper",
        "99%, s",
        "99% / best hopper",
    ];
    Ok(Sheet { title: "From a cold start, with 20% loss", columns, rows })
}

pub fn helpers(seed: u64) -> anyhow::Result<Sheet> {
    let worlds = worlds()?;
    let mut rows = Vec::new();
    for (index, (name, world)) in worlds.iter().enumerate().take(3) {
        let mean_with = |radios: usize, learned_in: Option<&Problem>| {
            mean(&pooled(seed, |population| {
                let (air, hardware) = (population.draw(world, SIZE), vec![radio(world, 5); radios]);
                let memory = learned_in.map_or(Memory::default(), |earlier| {
                    let mut air =
                        if earlier == world { air.clone() } else { population.draw(earlier, SIZE) };
                    air.iter_mut().for_each(|sender| {
                        sender.phase += Span::millis(population.rng.random_range(0..1000))
                    });
                    let learning = Trial::new(&air, hardware.clone(), Memory::default());
                    learning.run(Time::ZERO + Span::seconds(30), usize::MAX).engine.memory()
                });
                waits(Trial::new(&air, hardware, memory), &air)
            }))
        };
        let (alone, elsewhere) = (mean_with(1, None), &worlds[if index == 0 { 2 } else { 0 }].1);
        let others = [mean_with(2, None), mean_with(1, Some(world)), mean_with(1, Some(elsewhere))];
        let speedups = others.map(|other| format!("{:.2}", alone / other));
        rows.push([name.to_string(), format!("{alone:.2}")].into_iter().chain(speedups).collect());
    }
    let columns =
        &["Population", "Mean, s", "Two radios", "State from here", "State from elsewhere"];
    Ok(Sheet { title: "Speed-up of the mean over one radio from a cold start", columns, rows })
}

pub fn hints(seed: u64) -> anyhow::Result<Sheet> {
    let [(_, lower), ..] = worlds()?;
    let bands = [problem("1-11", "100")?, problem("5g", "100")?];
    let hardware = radio(&problem("1-11,5g,6g", "100")?, 5);
    let six: Vec<_> = Frequency::common().filter(|it| it.band() == Some(Band::Ghz6)).collect();
    let preferred: Vec<_> = six.iter().copied().filter(|it| it.is_preferred_scanning()).collect();
    let mut rows = Vec::new();
    for (name, channels) in [("any of 59", &six), ("the 15 preferred", &preferred)] {
        let mean_if = |announced: bool, timed: bool| {
            mean(&pooled(seed, |population| {
                let mut air = population.draw(&lower, SIZE / 2);
                for _ in 0..SIZE / 4 {
                    air.extend(
                        tri_band(population, &bands, channels, announced, timed)
                            .unwrap_or_default(),
                    );
                }
                let waits =
                    waits(Trial::new(&air, vec![hardware.clone()], Memory::default()), &air);
                let is_six =
                    |(_, sender): &(f64, &AccessPoint)| sender.channel.band() == Some(Band::Ghz6);
                waits.into_iter().zip(&air).filter(is_six).map(|(wait, _)| wait).collect()
            }))
        };
        let (without, with) = (mean_if(false, false), [mean_if(true, false), mean_if(true, true)]);
        let speedups = with.map(|with| format!("{:.2}", without / with));
        rows.push(
            [name.to_string(), format!("{without:.2}")].into_iter().chain(speedups).collect(),
        );
    }
    let columns = &[
        "6 GHz channels in use",
        "Mean without hints, s",
        "Speed-up: channel only",
        "Speed-up: with offset",
    ];
    Ok(Sheet {
        title: "Hearing the 6 GHz radios of 15 tri-band access points, among 95 channels",
        columns,
        rows,
    })
}

/// The radios of one access point, on one clock. The two lower ones may announce the third.
fn tri_band(
    population: &mut Population,
    bands: &[Problem],
    six: &[Frequency],
    announced: bool,
    timed: bool,
) -> Option<Vec<AccessPoint>> {
    let channel = *six.choose(&mut population.rng)?;
    let third = population.one(channel, Tu::new(100)?);
    let mut radios: Vec<_> = bands.iter().flat_map(|band| population.draw(band, 1)).collect();
    for radio in &mut radios {
        let offset = population.rng.random_range(0..100);
        (radio.phase, radio.drift) = (third.phase - Span::tu(offset.into()), third.drift);
        if announced {
            radio.frame = radio.frame.clone().reporting(
                third.bssid,
                channel.number()?,
                if timed { offset } else { 255 },
            );
        }
    }
    radios.push(third);
    Some(radios)
}

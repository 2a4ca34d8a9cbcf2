//! What the neighbors teach about where to look, and what is remembered between runs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::neighbors::{Neighbor, Table};
use crate::schedule::adaptive::SwitchTimes;
use crate::schedule::{Strategy, Weight};
use crate::units::{Frequency, Tu};

/// The configured weights count as much as this many neighbors.
const PRIOR_NEIGHBORS: f64 = 20.0;

/// However many neighbors there are, they count as no more than this. The configured weights thus
/// keep a quarter of the say, against a flood and for a laptop that has moved.
const MOST_NEIGHBORS: f64 = 60.0;

/// At most this many heard intervals join the set, each at most a quarter above the longest.
const LEARNED_INTERVALS: usize = 4;

/// A weight of 0 would never be revisited, so every weight is at least this share.
const LEAST_SHARE: f64 = 1e-6;

/// How many neighbors use each channel and each interval.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Census {
    pub channels: BTreeMap<Frequency, u32>,
    pub intervals: BTreeMap<Tu, u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    #[serde(flatten)]
    pub census: Census,
    /// By interface name.
    pub radios: BTreeMap<String, SwitchTimes>,
}

impl Census {
    /// Counts the table's neighbors, and takes `remembered` wherever that has more.
    ///
    /// A beacon that leaked from another channel counts for the channel that it advertises, and
    /// so draws the planner there.
    pub fn take(table: &Table, remembered: &Self) -> Self {
        let mut census = Self::default();
        for neighbor in table.iter().filter(|it| it.is_heard()) {
            if let Some(channel) = neighbor.channel().filter(|it| it.is_primary()) {
                *census.channels.entry(channel).or_default() += 1;
            }
            if let Some(interval) = neighbor.interval().filter(|_| is_reliable(neighbor)) {
                *census.intervals.entry(interval).or_default() += 1;
            }
        }
        raise(&mut census.channels, &remembered.channels);
        raise(&mut census.intervals, &remembered.intervals);
        census
    }

    pub fn channel_weights(
        &self,
        settings: &Settings,
        channels: &[Frequency],
    ) -> BTreeMap<Frequency, f64> {
        let prior = |&it: &Frequency| {
            (it, settings.channels.weight(it).unwrap_or(Strategy::Adaptive.channel_weight(it)))
        };
        blend(&channels.iter().map(prior).collect::<Vec<_>>(), &self.channels)
    }

    /// The intervals to search for, in ascending order, each with its probability.
    pub fn interval_shares(&self, settings: &Settings) -> Vec<(Tu, f64)> {
        let mut priors = settings.intervals.resolve(|it| settings.strategy.interval_weight(it));
        if settings.strategy != Strategy::Adaptive {
            return blend(&priors, &BTreeMap::new()).into_iter().collect();
        }
        let longest = priors.last().map_or(0, |(tu, _)| u32::from(tu.get()));
        let is_new = |tu: Tu| priors.iter().all(|(known, _)| *known != tu);
        let mut heard: Vec<_> = self.intervals.iter().filter(|(tu, _)| is_new(**tu)).collect();
        heard.retain(|(tu, _)| u32::from(tu.get()) <= longest + longest / 4);
        heard.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        priors.extend(
            heard.into_iter().take(LEARNED_INTERVALS).map(|(&tu, _)| (tu, Weight::whole(0))),
        );
        blend(&priors, &self.intervals).into_iter().collect()
    }
}

/// One odd frame is no reason to search for its interval.
fn is_reliable(neighbor: &Neighbor) -> bool {
    neighbor.is_established() && neighbor.beacons >= 3
}

fn raise<K: Copy + Ord>(counts: &mut BTreeMap<K, u32>, floor: &BTreeMap<K, u32>) {
    for (&key, &least) in floor {
        let count = counts.entry(key).or_default();
        *count = least.max(*count);
    }
}

/// The mean of a Dirichlet posterior, with the evidence capped.
fn blend<K: Copy + Ord>(priors: &[(K, Weight)], counts: &BTreeMap<K, u32>) -> BTreeMap<K, f64> {
    let count = |key: &K| counts.get(key).map_or(0.0, |&count| f64::from(count));
    let seen: f64 = priors.iter().map(|(key, _)| count(key)).sum();
    let scale = (MOST_NEIGHBORS / seen).min(1.0);
    let total = PRIOR_NEIGHBORS + seen * scale;
    let shares = priors.iter().zip(Weight::shares(priors.iter().map(|it| it.1)));
    let posterior =
        |key, share: f64| (share.max(LEAST_SHARE) * PRIOR_NEIGHBORS + count(key) * scale) / total;
    shares.map(|((key, _), share)| (*key, posterior(key, share))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heard_intervals_join_within_a_bound() {
        let heard = [(99, 9), (120, 1), (150, 5), (400, 4), (1024, 3), (3000, 50)];
        let intervals = heard.map(|(tu, count)| (Tu::new(tu).unwrap(), count)).into();
        let settings = Settings { intervals: "100,1000".parse().unwrap(), ..Settings::default() };
        let shares = Census { intervals, ..Census::default() }.interval_shares(&settings);
        assert!(shares.iter().map(|it| it.0.get()).eq([99, 100, 150, 400, 1000, 1024]));
        assert!((shares.iter().map(|it| it.1).sum::<f64>() - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_crowded_channel_cannot_take_all_the_weight() {
        let channels = [2412, 2437].map(Frequency);
        let census = Census { channels: [(channels[0], 1_000_000)].into(), ..Census::default() };
        assert!(
            (census.channel_weights(&Settings::default(), &channels)[&channels[1]] - 0.125).abs()
                < 1e-9
        );
    }
}

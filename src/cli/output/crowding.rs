//! How crowded a 20 MHz channel is, counting each network's width and its overlap.

use serde::Serialize;

use crate::protocol::NeighborView;
use crate::units::{Band, Frequency};

#[derive(Debug, Serialize)]
pub struct Crowding {
    pub band: Option<Band>,
    pub channel: Option<u8>,
    pub freq_mhz: Frequency,
    /// The networks whose primary channel this is.
    pub networks: usize,
    /// The networks that occupy any of it.
    pub overlapping: usize,
    /// The sum of the shares of it that they occupy.
    pub crowding: f64,
    pub strongest_dbm: Option<i8>,
    /// The highest share of busy time that a network on it reports.
    pub channel_load: Option<f64>,
}

impl Crowding {
    pub fn of(channel: Frequency, neighbors: &[NeighborView]) -> Self {
        let overlapping: Vec<_> =
            neighbors.iter().map(|it| (it, overlap(it, channel))).filter(|it| it.1 > 0.0).collect();
        let primary = || neighbors.iter().filter(|it| it.freq_mhz == Some(channel));
        Self {
            band: channel.band(),
            channel: channel.number(),
            freq_mhz: channel,
            networks: primary().count(),
            overlapping: overlapping.len(),
            crowding: overlapping.iter().fold(0.0, |sum, it| sum + it.1),
            strongest_dbm: overlapping.iter().filter_map(|it| it.0.signal_dbm).max(),
            channel_load: primary().filter_map(|it| it.channel_load).reduce(f64::max),
        }
    }
}

fn overlap(neighbor: &NeighborView, channel: Frequency) -> f64 {
    let centres = [neighbor.center_freq_mhz.or(neighbor.freq_mhz), neighbor.center2_freq_mhz];
    let segment =
        f64::from(neighbor.width_mhz.unwrap_or(20)) / if centres[1].is_some() { 2.0 } else { 1.0 };
    let shared = |centre: Frequency| {
        (segment / 2.0 + 10.0 - f64::from(centre.distance(channel))).clamp(0.0, 20.0) / 20.0
    };
    centres.into_iter().flatten().map(shared).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::channel;

    #[test]
    fn width_and_overlap_count() {
        let network = |primary, width, centre| NeighborView {
            freq_mhz: Some(channel(primary)),
            width_mhz: Some(width),
            center_freq_mhz: Some(channel(centre)),
            ..NeighborView::default()
        };
        let air = [network(1, 20, 1), network(6, 40, 8), network(36, 80, 42)];
        let crowding =
            [1, 2, 3, 6, 11, 13, 48, 52].map(|it| Crowding::of(channel(it), &air).crowding);
        assert_eq!(crowding, [1.0, 0.75, 0.75, 1.0, 0.75, 0.25, 1.0, 0.0]);
    }
}

//! The path from a captured packet into the table, which live radios and files share.

use serde::{Deserialize, Serialize};

use super::{Change, Table};
use crate::wire::{self, Checksums, Packet, Reception, Reject};

/// What became of the frames of one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FrameCounts {
    /// Beacons, probe responses and FILS Discovery frames that were used.
    pub accepted: u64,
    /// Such frames with a wrong or flagged checksum.
    pub damaged: u64,
    pub malformed: u64,
    /// Other 802.11 frames.
    pub unrelated: u64,
    pub not_wireless: u64,
    /// Lost in the kernel, because they were not read in time.
    pub dropped: u64,
}

impl FrameCounts {
    /// Whether so many checksums fail that the source probably gets them wrong.
    pub fn doubts_checksums(&self) -> bool {
        self.damaged > self.accepted.saturating_mul(9)
    }
}

impl Table {
    /// Parses a packet, counts it, and records every BSSID that it shows.
    pub fn take_in(
        &mut self,
        packet: &Packet<'_>,
        checksums: Checksums,
        counts: &mut FrameCounts,
        emit: &mut impl FnMut(Change),
    ) -> Reception {
        let (reception, parsed) = wire::parse(packet, checksums);
        *match parsed {
            Ok(_) => &mut counts.accepted,
            Err(Reject::Damaged) => &mut counts.damaged,
            Err(Reject::Malformed(_)) => &mut counts.malformed,
            Err(Reject::Unrelated) => &mut counts.unrelated,
            Err(Reject::NotWireless) => &mut counts.not_wireless,
        } += 1;
        if let Ok(beacon) = &parsed {
            self.observe(&beacon.sender, packet.at, emit);
            beacon.for_each_announced(|sighting| self.observe(sighting, packet.at, emit));
        }
        reception
    }
}

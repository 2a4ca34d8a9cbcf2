//! FILS Discovery frames: the short beacons that are sent between the full ones, mostly on 6 GHz.

use super::bytes::Reader;
use super::elements::Elements;
use super::{Kind, Profile, Security, operation};
use crate::units::Ssid;

/// The category "public" and its action "FILS Discovery".
pub const ACTION: [u8; 2] = [4, 34];

/// Reads the timestamp and the profile, and leaves `body` at the elements.
pub fn parse(body: &mut Reader<'_>) -> Option<(u64, Profile)> {
    body.take(ACTION.len())?;
    let (control, tsf, interval) = (body.u16()?, body.u64()?, body.u16()?);
    let name = body.take(usize::from(control & 0x1f) + 1)?;
    let has = |bit: u8| control >> bit & 1 == 1;

    // The optional fields in their order, each with its presence bit and length.
    let fields = [(12, 1), (5, 2), (10, 2), (7, 1), (8, 1), (11, 5), (9, 1), (13, 3)];
    let [_, capability, channel, ..] =
        fields.map(|(bit, length)| has(bit).then(|| body.take(length))?);
    let capability = capability.and_then(|field| Reader(field).u16());
    let unseen = Elements { partial: true, ..Elements::default() };
    let profile = Profile {
        // A short SSID is only a hash of the name.
        ssid: Ssid::new(name).filter(|_| !has(6)),
        kind: Some(Kind::AccessPoint),
        interval_tu: Some(interval),
        channel: channel.and_then(|field| operation::in_class(field[0], field[1])),
        generation: capability.map(|it| (it >> 10 & 7) as u8 + 2).filter(|it| (4..=7).contains(it)),
        security: capability.and_then(|it| Security::read(&unseen, it & 2 != 0)),
        partial: true,
        ..Profile::default()
    };
    Some((tsf, profile))
}

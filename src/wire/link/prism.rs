//! Prism headers and their successor, AVS. Files of either link type may hold either header.

use super::Frame;
use crate::units::{Dbm, Frequency};
use crate::wire::Reception;
use crate::wire::bytes::Reader;

pub fn unwrap(bytes: &[u8]) -> Option<Frame<'_>> {
    let is_avs = bytes.starts_with(&[0x80, 0x21, 0x10]);
    // Prism is in the byte order of the capturing host, which its small message code reveals.
    let number =
        if is_avs || *bytes.first()? == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let length = Reader::at(bytes, 4).array().map(number).filter(|&length| length >= 8)?;
    let (header, bytes) = bytes.split_at_checked(length.try_into().ok()?)?;
    let at = |offset| Reader::at(header, offset).array().map(number);

    let (channel, signal) = if is_avs {
        const IN_DBM: u32 = 2;
        (at(28), at(48).filter(|_| at(44) == Some(IN_DBM)))
    } else {
        // An item is an identifier, a status that is 0 if there is a value, a length and the value.
        let item = |kind: u32| {
            let is_wanted = |&offset: &usize| {
                let supplied = Reader::at(header, offset + 4).u16() == Some(0);
                supplied
                    && at(offset)
                        .is_some_and(|id| id == kind << 16 | 0x44 || id == kind << 12 | 0x41)
            };
            (24..header.len()).step_by(12).find(is_wanted).and_then(|offset| at(offset + 8))
        };
        let (channel, rssi, signal) = (item(3), item(4), item(6));
        (channel, rssi.filter(|rssi| rssi.cast_signed() < 0).or(signal))
    };
    let signal = signal.and_then(|signal| Dbm::new(signal.cast_signed()));
    let reception = Reception { frequency: channel.and_then(frequency), signal };
    Some(Frame { bytes, reception, ..Frame::default() })
}

/// Drivers put a channel number, MHz or kHz into the same field.
fn frequency(value: u32) -> Option<Frequency> {
    match value {
        ..256 => Frequency::of_number(value as u8),
        256..10_000 => Some(Frequency(value as u16)),
        _ => (value / 1000).try_into().ok().map(Frequency),
    }
}

//! The headers that capture tools put in front of an 802.11 frame.

mod ppi;
mod prism;
mod radiotap;

use super::bytes::Reader;
use super::{Reception, Reject};

/// A link type of the pcap formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkType(pub u32);

impl LinkType {
    pub const ETHERNET: Self = Self(1);
    pub const BARE: Self = Self(105);
    pub const COOKED: Self = Self(113);
    pub const PRISM: Self = Self(119);
    pub const RADIOTAP: Self = Self(127);
    pub const AVS: Self = Self(163);
    pub const PPI: Self = Self(192);
    pub const COOKED_2: Self = Self(276);
}

/// Whether a frame ends in a checksum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trailer {
    #[default]
    Unknown,
    Absent,
    Present,
}

impl From<bool> for Trailer {
    fn from(present: bool) -> Self {
        if present { Self::Present } else { Self::Absent }
    }
}

/// An 802.11 frame, and what its link header says about it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame<'a> {
    pub bytes: &'a [u8],
    pub reception: Reception,
    pub trailer: Trailer,
    /// The receiver found the checksum wrong.
    pub flagged: bool,
}

pub fn unwrap(link: LinkType, bytes: &[u8]) -> Result<Frame<'_>, Reject> {
    let (frame, fault) = match link {
        LinkType::BARE => return Ok(Frame { bytes, ..Frame::default() }),
        LinkType::COOKED => return cooked(bytes, 2, 16),
        LinkType::COOKED_2 => return cooked(bytes, 8, 20),
        LinkType::PPI => return ppi::unwrap(bytes),
        LinkType::RADIOTAP => (radiotap::unwrap(bytes), "the radiotap header is cut short"),
        LinkType::PRISM | LinkType::AVS => {
            (prism::unwrap(bytes), "the Prism or AVS header is cut short")
        }
        _ => return Err(Reject::NotWireless),
    };
    frame.ok_or(Reject::Malformed(fault))
}

/// A Linux cooked header names the kind of device, and so the header that follows.
fn cooked(bytes: &[u8], device_at: usize, length: usize) -> Result<Frame<'_>, Reject> {
    let payload = bytes.get(length..).ok_or(Reject::Malformed("the cooked header is cut short"))?;
    match Reader::at(bytes, device_at).array().map(u16::from_be_bytes) {
        Some(801) => unwrap(LinkType::BARE, payload),
        Some(802) => unwrap(LinkType::PRISM, payload),
        Some(803) => unwrap(LinkType::RADIOTAP, payload),
        _ => Err(Reject::NotWireless),
    }
}

//! The address of a basic service set.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bssid(pub [u8; 6]);

impl Bssid {
    /// Refuses the zero address and group addresses, which name no single sender.
    pub fn new(octets: [u8; 6]) -> Option<Self> {
        (octets != [0; 6] && octets[0] & 1 == 0).then_some(Self(octets))
    }

    /// The manufacturer's prefix, which a locally administered address lacks.
    pub fn oui(self) -> Option<u32> {
        let [a, b, c, ..] = self.0;
        (a & 2 == 0).then_some(u32::from_be_bytes([0, a, b, c]))
    }
}

impl fmt::Display for Bssid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, e, f] = self.0;
        write!(out, "{a:02x}:{b:02x}:{c:02x}:{d:02x}:{e:02x}:{f:02x}")
    }
}

//! Finds the information elements of a frame, without interpreting them.

use super::bytes::Reader;

pub const MULTIPLE_BSSID: u8 = 71;
pub const NEIGHBOR_REPORT: u8 = 201;
const VENDOR: u8 = 221;
const EXTENSION: u8 = 255;

/// Each identifier and body, up to the first element that runs past the end.
pub struct Walk<'a>(pub &'a [u8]);

impl<'a> Iterator for Walk<'a> {
    type Item = (u8, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let mut reader = Reader(self.0);
        let element = (reader.u8()?, reader.counted()?);
        self.0 = reader.0;
        Some(element)
    }
}

/// The body of each element that we use. Of a repeated element, the first that is long enough
/// counts. Extension and vendor elements are given without their prefix.
#[derive(Clone, Copy, Default)]
pub struct Elements<'a> {
    pub ssid: Option<&'a [u8]>,
    pub ds: Option<&'a [u8]>,
    pub tim: Option<&'a [u8]>,
    pub country: Option<&'a [u8]>,
    pub load: Option<&'a [u8]>,
    pub switch: Option<&'a [u8]>,
    pub extended_switch: Option<&'a [u8]>,
    pub rsn: Option<&'a [u8]>,
    pub wpa: Option<&'a [u8]>,
    pub owe_transition: Option<&'a [u8]>,
    pub mesh_id: Option<&'a [u8]>,
    pub ht_capabilities: Option<&'a [u8]>,
    pub ht: Option<&'a [u8]>,
    pub vht_capabilities: Option<&'a [u8]>,
    pub vht: Option<&'a [u8]>,
    pub he_capabilities: Option<&'a [u8]>,
    pub he: Option<&'a [u8]>,
    pub eht_capabilities: Option<&'a [u8]>,
    pub eht: Option<&'a [u8]>,
    pub nontransmitted_capability: Option<&'a [u8]>,
    pub bssid_index: Option<&'a [u8]>,
    pub non_inheritance: Option<&'a [u8]>,
    pub has_gossip: bool,
    /// Elements may be missing, so that absence proves nothing.
    pub partial: bool,
}

impl<'a> Elements<'a> {
    pub fn scan(bytes: &'a [u8]) -> Self {
        let mut elements = Self::default();
        let mut walk = Walk(bytes);
        walk.by_ref().for_each(|(id, body)| elements.add(id, body));
        // A few stray bytes are padding or a checksum, and hide no element.
        elements.partial = walk.0.len() > 8;
        elements
    }

    pub fn add(&mut self, id: u8, body: &'a [u8]) {
        let (slot, body, shortest) = match (id, body) {
            (0, _) if body.len() <= 32 => (&mut self.ssid, body, 0),
            (3, _) => (&mut self.ds, body, 1),
            (5, _) => (&mut self.tim, body, 2),
            (7, _) => (&mut self.country, body, 2),
            (11, _) => (&mut self.load, body, 3),
            (37, _) => (&mut self.switch, body, 3),
            (45, _) => (&mut self.ht_capabilities, body, 26),
            (48, _) => (&mut self.rsn, body, 0),
            (60, _) => (&mut self.extended_switch, body, 4),
            (61, _) => (&mut self.ht, body, 2),
            (83, _) => (&mut self.nontransmitted_capability, body, 2),
            (85, _) => (&mut self.bssid_index, body, 1),
            (114, _) if body.len() <= 32 => (&mut self.mesh_id, body, 0),
            (191, _) => (&mut self.vht_capabilities, body, 12),
            (192, _) => (&mut self.vht, body, 3),
            (VENDOR, [0x00, 0x50, 0xf2, 1, rest @ ..]) => (&mut self.wpa, rest, 0),
            (VENDOR, [0x50, 0x6f, 0x9a, 0x1c, rest @ ..]) => (&mut self.owe_transition, rest, 7),
            (EXTENSION, [35, rest @ ..]) => (&mut self.he_capabilities, rest, 17),
            (EXTENSION, [36, rest @ ..]) => (&mut self.he, rest, 6),
            (EXTENSION, [56, rest @ ..]) => (&mut self.non_inheritance, rest, 1),
            (EXTENSION, [106, rest @ ..]) => (&mut self.eht, rest, 5),
            (EXTENSION, [108, rest @ ..]) => (&mut self.eht_capabilities, rest, 11),
            (MULTIPLE_BSSID | NEIGHBOR_REPORT, _) => return self.has_gossip = true,
            _ => return,
        };
        if body.len() >= shortest {
            slot.get_or_insert(body);
        }
    }

    /// Fills the gaps of a nontransmitted BSSID's profile from the frame that carries it.
    pub fn inherit(&mut self, frame: &'a [u8]) {
        let mut lists = Reader(self.non_inheritance.unwrap_or_default());
        let (ids, extensions) =
            (lists.counted().unwrap_or_default(), lists.counted().unwrap_or_default());
        for (id, body) in Walk(frame) {
            let withheld = match (id, body) {
                // A name and a place among the beacons are each BSSID's own.
                (0 | 5 | 83 | 85, _) => true,
                (EXTENSION, [extension, ..]) => extensions.contains(extension),
                _ => ids.contains(&id),
            };
            if !withheld {
                self.add(id, body);
            }
        }
    }
}

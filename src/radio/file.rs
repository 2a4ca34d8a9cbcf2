//! Capture files: pcap and pcapng, plain or gzipped, read as a stream.
//!
//! libpcap refuses gzip and pcapng with mixed link types, so the pcap-file crate reads them.

use std::io::{self, Cursor, Read};
use std::time::Duration;

use flate2::read::MultiGzDecoder;
use pcap_file::pcap::PcapReader;
use pcap_file::pcapng::blocks::{ENHANCED_PACKET_BLOCK, PACKET_BLOCK, SIMPLE_PACKET_BLOCK};
use pcap_file::pcapng::{Block, PcapNgReader};

use crate::units::{Span, Time};
use crate::wire::{LinkType, Packet};

/// The largest packet or block, and all the memory that reading takes.
const BUFFER: usize = 4 << 20;

/// A section with more interfaces than this is not a capture, and would fill the memory.
const MAX_INTERFACES: usize = 4096;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{0}")]
    Unreadable(#[from] io::Error),
    #[error("it is empty")]
    Empty,
    #[error("it is compressed with {0}; unpack it, or pipe it into `overhear read -`")]
    Compressed(&'static str),
    #[error(
        "it is not a pcap or pcapng file; convert other capture formats with `editcap -F pcapng`"
    )]
    NotACapture,
    #[error("its header is damaged or cut short ({0})")]
    BadHeader(String),
}

/// Why not all of a file could be read. What was read is good.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Cut {
    #[error("the file ends in the middle of a packet")]
    Short,
    #[error("the file is damaged ({0})")]
    Damaged(String),
}

/// Hands each packet to `visit`. Its time counts from the Unix epoch.
pub fn read(
    input: impl Read,
    visit: &mut impl FnMut(&Packet<'_>),
) -> Result<Option<Cut>, FileError> {
    let (magic, input) = peek(input)?;
    if magic.starts_with(&[0x1f, 0x8b]) {
        read_plain(MultiGzDecoder::new(input), visit)
    } else {
        read_plain(input, visit)
    }
}

fn peek(mut input: impl Read) -> io::Result<(Vec<u8>, impl Read)> {
    let mut magic = Vec::new();
    input.by_ref().take(4).read_to_end(&mut magic)?;
    Ok((magic.clone(), Cursor::new(magic).chain(input)))
}

fn read_plain(
    input: impl Read,
    visit: &mut impl FnMut(&Packet<'_>),
) -> Result<Option<Cut>, FileError> {
    let (magic, mut input) = peek(input)?;
    let input: &mut dyn Read = &mut input;
    let bad_header = |error: &dyn std::error::Error| FileError::BadHeader(error.to_string());
    match magic[..] {
        [] => Err(FileError::Empty),
        [0x0a, 0x0d, 0x0d, 0x0a] => Ok(pcapng(
            PcapNgReader::with_capacity(input, BUFFER).map_err(|it| bad_header(&it))?,
            visit,
        )
        .err()),
        [0xa1, 0xb2, _, _] | [_, _, 0xb2, 0xa1] => {
            Ok(pcap(PcapReader::with_capacity(input, BUFFER).map_err(|it| bad_header(&it))?, visit)
                .err())
        }
        [0x28, 0xb5, 0x2f, 0xfd] => Err(FileError::Compressed("zstd")),
        [0xfd, b'7', b'z', b'X'] => Err(FileError::Compressed("xz")),
        [b'B', b'Z', b'h', _] => Err(FileError::Compressed("bzip2")),
        [b'P', b'K', 3, 4] => Err(FileError::Compressed("zip")),
        [0x04, 0x22, 0x4d, 0x18] => Err(FileError::Compressed("lz4")),
        _ => Err(FileError::NotACapture),
    }
}

fn pcap(
    mut reader: PcapReader<&mut dyn Read>,
    visit: &mut impl FnMut(&Packet<'_>),
) -> Result<(), Cut> {
    let header = reader.header();
    // The upper bits of the link type may describe a checksum.
    let link = u32::from(header.datalink) & 0xffff;
    let nanos = if header.ts_resolution == pcap_file::pcap::PcapTsResolution::NanoSecond {
        1
    } else {
        1000
    };
    // Raw packets are not checked against the snap length, which some writers get wrong.
    while let Some(raw) = reader.next_raw_packet() {
        let raw = raw.map_err(|error| cut(&error))?;
        let time = Duration::from_secs(raw.ts_sec.into())
            + Duration::from_nanos(u64::from(raw.ts_frac) * nanos);
        visit(&packet(time, link, &raw.data, raw.orig_len));
    }
    Ok(())
}

fn pcapng(
    mut reader: PcapNgReader<&mut dyn Read>,
    visit: &mut impl FnMut(&Packet<'_>),
) -> Result<(), Cut> {
    let (mut time, mut damage) = (Duration::ZERO, Ok(()));
    while let Some(raw) = reader.next_raw_block() {
        let (raw, state) = raw.map_err(|error| cut(&error))?;
        if state.interfaces().len() > MAX_INTERFACES {
            return Err(Cut::Damaged(format!("it has over {MAX_INTERFACES} interfaces")));
        }
        // A damaged block of names or statistics costs no packet.
        if ![ENHANCED_PACKET_BLOCK, PACKET_BLOCK, SIMPLE_PACKET_BLOCK].contains(&raw.type_) {
            continue;
        }
        let block = match raw.try_into_block(state) {
            Ok(block) => block,
            Err(error) => {
                damage = Err(cut(&error));
                continue;
            }
        };
        let (interface, stamp, data, length) = match &block {
            Block::EnhancedPacket(it) => (it.interface_id, it.timestamp, &it.data, it.original_len),
            Block::Packet(it) => (it.interface_id.into(), it.timestamp, &it.data, it.original_len),
            Block::SimplePacket(it) => (0, time, &it.data, it.original_len),
            _ => continue,
        };
        time = stamp;
        let link = state.interfaces().get(interface as usize).map_or(0, |it| it.linktype.into());
        visit(&packet(time, link, data, length));
    }
    damage
}

fn packet(time: Duration, link: u32, data: &[u8], length: u32) -> Packet<'_> {
    // A simple packet block includes its padding.
    let bytes = data.get(..length as usize).filter(|it| !it.is_empty()).unwrap_or(data);
    let at = Time::ZERO + Span::from(time);
    Packet {
        at,
        link: LinkType(link),
        bytes,
        missing: (length as usize).saturating_sub(data.len()),
    }
}

fn cut(error: &(dyn std::error::Error + 'static)) -> Cut {
    let cause = std::iter::successors(Some(error), |it| it.source()).last().unwrap_or(error);
    match cause.downcast_ref::<io::Error>().map(io::Error::kind) {
        Some(io::ErrorKind::UnexpectedEof) => Cut::Short,
        _ => Cut::Damaged(cause.to_string()),
    }
}

//! One small frame for each trait of real beacons. All addresses and names are invented.

use proptest::prelude::*;

use super::compose::{Composed, PSK, SAE};
use super::*;
use crate::units::Ssid;

const ADDRESS: [u8; 6] = [2, 0, 0, 0, 1, 6];

fn beacon(channel: u8) -> Composed {
    Composed::beacon(ADDRESS, 100).named(b"home", channel)
}

fn on_air(frame: &Composed, mhz: u16) -> Vec<u8> {
    let mut packet = Vec::new();
    frame.received(mhz, -52, &mut packet);
    packet
}

fn read_as(link: LinkType, bytes: &[u8], missing: usize) -> Result<Sighting, Reject> {
    parse(&Packet { at: Time::ZERO, link, bytes, missing }, Checksums::Verify).1.map(|it| it.sender)
}

fn profile(frame: &Composed) -> Profile {
    read_as(LinkType::BARE, &frame.0, 0).unwrap().profile
}

fn announced(frame: &Composed) -> Vec<Sighting> {
    let packet = Packet { at: Time::ZERO, link: LinkType::BARE, bytes: &frame.0, missing: 0 };
    let mut all = Vec::new();
    parse(&packet, Checksums::Verify).1.unwrap().for_each_announced(|it| all.push(*it));
    all
}

fn heard(link: LinkType, header: &[u8]) -> (Option<u16>, Option<i8>) {
    let sighting = read_as(link, &[header, &beacon(6).0].concat(), 0).unwrap();
    assert_eq!(sighting.profile.ssid, Ssid::new(b"home"));
    (sighting.reception.frequency.map(|it| it.0), sighting.reception.signal.map(Dbm::get))
}

fn radiotap(words: &[u32], fields: &[u8]) -> Vec<u8> {
    let words: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    [&[0, 0, (4 + words.len() + fields.len()) as u8, 0], &words[..], fields].concat()
}

#[test]
fn a_leaked_beacon_keeps_advertised_and_heard_apart() {
    let mut frame = beacon(6)
        .element(5, &[0, 3, 0, 0])
        .element(7, b"DE \x01\x0d\x14")
        .element(11, &[7, 0, 51, 0, 0]);
    frame.set_tsf(123_456);
    let sighting = read_as(LinkType::RADIOTAP, &on_air(&frame, 2432), 0).unwrap();
    let Profile { channel, interval_tu, dtim_period, country, load, kind, .. } = sighting.profile;
    assert_eq!((sighting.bssid, sighting.tsf), (Bssid(ADDRESS), Some(123_456)));
    assert_eq!(
        (channel, sighting.reception.frequency),
        (Some(Frequency(2437)), Some(Frequency(2432)))
    );
    assert_eq!(
        (interval_tu, dtim_period, country, kind),
        (Some(100), Some(3), Some(*b"DE"), Some(Kind::AccessPoint))
    );
    assert_eq!(load.map(|it| (it.stations, it.utilization)), Some((7, 51)));
}

#[test]
fn radiotap_aligns_after_extra_words_and_takes_the_combined_signal() {
    let fields =
        [&[0; 4][..], &[9; 8], &[0x85, 0x09, 0, 0], &[-50_i8 as u8], &[-70_i8 as u8, 1]].concat();
    assert_eq!(
        heard(LinkType::RADIOTAP, &radiotap(&[0xa000_0029, 0x0820], &fields)),
        (Some(2437), Some(-50))
    );
}

#[test]
fn radiotap_skips_vendor_namespaces_and_reads_tlvs() {
    let fields =
        [&[0x85, 0x09, 0, 0][..], &[0; 12], &[1, 2, 3, 0, 3, 0], &[7; 3], &[-61_i8 as u8]].concat();
    let header = radiotap(&[0xc080_0008, 0xa000_0003, 0x20], &fields);
    assert_eq!(heard(LinkType::RADIOTAP, &header), (Some(2437), Some(-61)));
    let tlvs =
        [&[0, 0, 0, 0][..], &[33, 0, 2, 0, 9, 9, 0, 0], &[3, 0, 4, 0, 0x43, 0x17, 0, 0]].concat();
    assert_eq!(heard(LinkType::RADIOTAP, &radiotap(&[0x1000_0020], &tlvs)), (Some(5955), None));
}

#[test]
fn the_other_link_headers_give_frequency_and_signal() {
    let expected = (Some(2437), Some(-60));
    let ppi = [
        &[0, 0, 32, 0, 105, 0, 0, 0, 2, 0, 20, 0][..],
        &[0; 12],
        &[0x85, 0x09, 0, 0, 0, 0, 196, 0],
    ]
    .concat();
    assert_eq!(heard(LinkType::PPI, &ppi), expected);

    let avs = [0x8021_1001, 64, 0, 0, 0, 0, 0, 6, 0, 0, 0, 2, -60_i32 as u32, 0, 0, 0]
        .map(u32::to_be_bytes)
        .concat();
    assert_eq!([heard(LinkType::AVS, &avs), heard(LinkType::PRISM, &avs)], [expected; 2]);
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let prism = [0x44, 48, 0, 0, 0, 0, 0x0003_0044, 0, 6, 0x0006_0044, 0, -60_i32 as u32]
            .map(order)
            .concat();
        assert_eq!(heard(LinkType::PRISM, &prism), expected);
    }

    let inner = radiotap(&[0x28], &[0x85, 0x09, 0, 0, 196]);
    assert_eq!(
        heard(LinkType::COOKED, &[&[0, 0, 3, 0x23][..], &[0; 12], &inner].concat()),
        expected
    );
    assert_eq!(
        heard(LinkType::COOKED_2, &[&[0; 8][..], &[3, 0x21], &[0; 10]].concat()),
        (None, None)
    );
    assert_eq!(read_as(LinkType::ETHERNET, &beacon(6).0, 0), Err(Reject::NotWireless));
}

#[test]
fn a_wrong_or_flagged_checksum_is_refused_unless_ignored() {
    let (mut flipped, mut flagged) = (on_air(&beacon(6), 2437), on_air(&beacon(6), 2437));
    flipped[35] ^= 4;
    flagged[8] |= 0x40;
    for bytes in [&flipped, &flagged] {
        assert_eq!(read_as(LinkType::RADIOTAP, bytes, 0), Err(Reject::Damaged));
        let packet = Packet { at: Time::ZERO, link: LinkType::RADIOTAP, bytes, missing: 0 };
        assert!(parse(&packet, Checksums::Ignore).1.is_ok());
    }
}

#[test]
fn a_short_snap_length_gives_what_is_there_and_guesses_nothing() {
    let packet = on_air(&beacon(6).secured(&[PSK], 0).ht(6, 5), 2437);
    let cut = read_as(LinkType::RADIOTAP, &packet[..70], packet.len() - 70).unwrap().profile;
    assert_eq!((cut.ssid, cut.channel), (Ssid::new(b"home"), Some(Frequency(2437))));
    assert_eq!((cut.security, cut.width), (None, None));
    let whole = read_as(LinkType::RADIOTAP, &packet, 0).unwrap().profile;
    assert_eq!(cut.completed_by(&whole), whole);
}

#[test]
fn a_broken_element_loses_only_itself_and_the_first_repeat_counts() {
    let frame =
        Composed::beacon(ADDRESS, 0).element(0, &[b'x'; 33]).element(3, &[]).element(61, &[1]);
    let read = profile(
        &frame.named(b"first", 11).named(b"second", 1).element(48, &[1, 0, 0, 0x0f, 0xac, 4, 9, 0]),
    );
    assert_eq!((read.ssid, read.channel), (Ssid::new(b"first"), Some(Frequency(2462))));
    assert_eq!((read.interval_tu, read.generation, read.security), (Some(0), None, None));
}

#[test]
fn frames_that_name_no_network_are_refused() {
    let mut direct = beacon(6);
    (direct.0[0], direct.0[34]) = (0x50, 0);
    assert_eq!(read_as(LinkType::BARE, &direct.0, 0), Err(Reject::Unrelated));
    for address in [[0; 6], [0xff; 6]] {
        assert!(matches!(
            read_as(LinkType::BARE, &Composed::beacon(address, 100).0, 0),
            Err(Reject::Malformed(_))
        ));
    }
}

#[test]
fn every_security_mode_has_its_name() {
    let wpa = |suite| {
        [
            0, 0x50, 0xf2, 1, 1, 0, 0, 0x50, 0xf2, 2, 1, 0, 0, 0x50, 0xf2, 2, 1, 0, 0, 0x50, 0xf2,
            suite,
        ]
    };
    let mut wep = beacon(6);
    wep.0[34] |= 0x10;
    for (frame, name, protection) in [
        (beacon(6), "open", Protection::Off),
        (wep.clone().element(221, &wpa(1)), "wpa-enterprise", Protection::Off),
        (wep, "wep", Protection::Off),
        (beacon(6).secured(&[PSK], 0).element(221, &wpa(2)), "wpa/wpa2", Protection::Off),
        (beacon(6).secured(&[PSK, SAE], 0x80), "wpa2/wpa3", Protection::Capable),
        (beacon(6).secured(&[SAE, 24], 0xc0), "wpa3", Protection::Required),
        (beacon(6).secured(&[1, 3], 0), "wpa2-enterprise", Protection::Off),
        (beacon(6).secured(&[1, 5], 0x80), "wpa2/wpa3-enterprise", Protection::Capable),
        (beacon(6).secured(&[3, 5], 0xc0), "wpa3-enterprise", Protection::Required),
        (beacon(6).secured(&[18], 0xc0), "owe", Protection::Required),
        (
            beacon(6).element(221, &[0x50, 0x6f, 0x9a, 0x1c, 2, 0, 0, 0, 0, 9, 0]),
            "open/owe",
            Protection::Off,
        ),
    ] {
        let security = profile(&frame).security.unwrap();
        assert_eq!((security.to_string().as_str(), security.protection), (name, protection));
    }
}

#[test]
fn width_centre_and_generation_follow_the_newest_element() {
    let six = || Composed::beacon(ADDRESS, 100).six_ghz(37, 3, [39, 47]);
    for (frame, expected) in [
        (beacon(6), (2437, 20, 2437, None)),
        (beacon(6).ht(6, 7).element(192, &[1, 6, 0]), (2437, 40, 2427, Some(4))),
        (beacon(6).ht(6, 1), (2437, 20, 2437, Some(4))),
        (beacon(36).ht(36, 5).element(192, &[1, 42, 0]), (5180, 80, 5210, Some(5))),
        (beacon(36).ht(36, 5).element(192, &[1, 42, 50]), (5180, 160, 5250, Some(5))),
        (beacon(36).ht(36, 5).element(192, &[1, 42, 155]), (5180, 160, 5210, Some(5))),
        (beacon(36).ht(36, 5).element(192, &[1, 155, 0]), (5180, 40, 5190, Some(5))),
        (six(), (6135, 160, 6185, Some(6))),
        (six().element(255, &[106, 1, 0, 0, 0, 0, 4, 47, 31]), (6135, 320, 6105, Some(7))),
    ] {
        let Profile { channel, width, generation, .. } = profile(&frame);
        assert_eq!(
            (channel.unwrap().0, width.unwrap().mhz, width.unwrap().centre.0, generation),
            expected
        );
    }
}

#[test]
fn mesh_ibss_and_channel_switches_are_recognised() {
    let mesh = profile(&beacon(1).element(114, b"backhaul"));
    assert_eq!((mesh.kind, mesh.mesh_id), (Some(Kind::Mesh), Ssid::new(b"backhaul")));
    let mut ibss = beacon(1);
    ibss.0[34] = 2;
    assert_eq!(profile(&ibss).kind, Some(Kind::Ibss));
    let target = |frame| profile(&frame).switch.map(|it| (it.to.0, it.count));
    assert_eq!(target(beacon(36).element(37, &[1, 149, 5])), Some((5745, 5)));
    assert_eq!(target(beacon(36).element(60, &[1, 131, 5, 3])), Some((5975, 3)));
}

#[test]
fn a_fils_discovery_frame_names_its_sender() {
    let mut frame = beacon(1).0[..24].to_vec();
    frame[0] = 0xd0;
    frame.extend(
        [&[4, 34, 0x23, 0x14][..], &[0; 8], &[100, 0], b"home", &[4], &[0x03, 0x10], &[131, 37]]
            .concat(),
    );
    let Sighting { source, profile, next_beacon, .. } = read_as(LinkType::BARE, &frame, 0).unwrap();
    assert_eq!((source, next_beacon), (Source::FilsDiscovery, None));
    assert_eq!(
        (profile.ssid, profile.channel, profile.generation),
        (Ssid::new(b"home"), Some(Frequency(6135)), Some(6))
    );
    frame[26] |= 0x40;
    assert_eq!(read_as(LinkType::BARE, &frame, 0).unwrap().profile.ssid, None);
}

#[test]
fn nontransmitted_bssids_inherit_unless_told_not_to() {
    let set = |profile: &[u8]| [&[3, 0, profile.len() as u8], profile].concat();
    let frame = (beacon(6).secured(&[SAE], 0xc0))
        .element(71, &set(b"\x53\x02\x11\x00\x00\x03iot\x55\x03\x01\x02\x00"))
        .element(71, &set(b"\x53\x02\x01\x00\x00\x05guest\x55\x01\x03"))
        .element(71, &set(b"\xff\x04\x38\x01\x30\x00"))
        .element(71, &set(b"\x53\x02\x01\x00\x55\x01\x09"));
    let describe = |it: &Sighting| {
        let Profile { ssid, security, channel, dtim_period, .. } = it.profile;
        format!(
            "{} {} {} {} {dtim_period:?}",
            it.bssid,
            ssid.unwrap(),
            security.unwrap(),
            channel.unwrap()
        )
    };
    let members: Vec<_> = announced(&frame).iter().map(describe).collect();
    assert_eq!(
        members,
        ["02:00:00:00:01:07 iot wpa3 6 Some(2)", "02:00:00:00:01:01 guest open 6 None"]
    );
}

#[test]
fn a_neighbor_report_gives_channel_name_and_offset() {
    let hashed = [&[255, 2, 0, 0, 0, 2, 2][..], &crc32fast::hash(b"home").to_le_bytes()].concat();
    let others = [
        &[0x10, 1, 115, 36, 9, 9][..],
        &[0x10, 11, 115, 40],
        &hashed,
        &[9, 2, 0, 0, 0, 2, 3, 0, 0, 0, 0],
    ];
    let frame = beacon(6).reporting([2, 0, 0, 0, 2, 1], 37, 20).element(201, &others.concat());
    let describe = |it: &Sighting| {
        (it.bssid.0[5], it.profile.channel.unwrap().0, it.profile.ssid.is_some(), it.next_beacon)
    };
    let reported: Vec<_> = announced(&frame).iter().map(describe).collect();
    assert_eq!(
        reported,
        [
            (1, 6135, true, Some(Span::tu(20))),
            (2, 5200, true, None),
            (3, 5200, false, Some(Span::tu(9)))
        ]
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn a_corrupted_frame_names_no_other_sender(
        flips in proptest::collection::vec((15..80_usize, 1..=255_u8), 1..4),
    ) {
        let mut packet = on_air(&beacon(6).secured(&[PSK], 0), 2437);
        flips.iter().for_each(|&(index, bits)| packet[index] ^= bits);
        let sighting = read_as(LinkType::RADIOTAP, &packet, 0).ok();
        prop_assert!(sighting.is_none_or(|it| it.bssid == Bssid(ADDRESS)));
    }
}

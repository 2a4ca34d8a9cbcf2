//! Points in time, their differences, and the 802.11 time unit.

use std::fmt;
use std::num::NonZeroU16;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A beacon interval, in time units of 1024 µs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tu(NonZeroU16);

impl Tu {
    pub fn new(count: u16) -> Option<Self> {
        NonZeroU16::new(count).map(Self)
    }

    pub fn get(self) -> u16 {
        self.0.get()
    }

    pub fn span(self) -> Span {
        Span::tu(self.get().into())
    }
}

impl fmt::Display for Tu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A signed length of time, in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span(i64);

impl Span {
    pub const ZERO: Self = Self(0);

    pub const fn micros(count: i64) -> Self {
        Self(count)
    }

    pub const fn millis(count: i64) -> Self {
        Self(count * 1000)
    }

    pub const fn seconds(count: i64) -> Self {
        Self(count * 1_000_000)
    }

    pub const fn tu(count: i64) -> Self {
        Self(count * 1024)
    }

    pub const fn as_micros(self) -> i64 {
        self.0
    }

    pub fn as_millis(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// Whole time units, rounded down.
    pub fn as_tu(self) -> i64 {
        self.0.div_euclid(1024)
    }

    /// Rounds up, so that a margin is never lost.
    pub fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).ceil() as i64)
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// A negative span becomes zero.
    pub fn to_duration(self) -> Duration {
        Duration::from_micros(self.0.max(0).unsigned_abs())
    }
}

impl From<Duration> for Span {
    /// Saturates far enough from the integer's limit that sums of spans cannot overflow.
    fn from(duration: Duration) -> Self {
        Self(duration.as_micros().min(1 << 58) as i64)
    }
}

/// A point on a clock that never steps back. Its origin has no meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(i64);

impl Time {
    pub const ZERO: Self = Self(0);
    pub const NEVER: Self = Self(1 << 60);

    /// Where this time falls on a circle of length `period`.
    pub fn phase(self, period: Span) -> Span {
        Span(self.0.rem_euclid(period.0))
    }

    /// The first of `self + k * period`, for any integer `k`, that is not before `from`.
    pub fn recurrence(self, period: Span, from: Self) -> Self {
        from + Span((self.0 - from.0).rem_euclid(period.0))
    }
}

macro_rules! shifts_by_span {
    ($type:ident) => {
        impl Add<Span> for $type {
            type Output = Self;
            fn add(self, span: Span) -> Self {
                Self(self.0 + span.0)
            }
        }

        impl Sub<Span> for $type {
            type Output = Self;
            fn sub(self, span: Span) -> Self {
                Self(self.0 - span.0)
            }
        }

        impl AddAssign<Span> for $type {
            fn add_assign(&mut self, span: Span) {
                self.0 += span.0;
            }
        }

        impl SubAssign<Span> for $type {
            fn sub_assign(&mut self, span: Span) {
                self.0 -= span.0;
            }
        }
    };
}

shifts_by_span!(Span);
shifts_by_span!(Time);

impl Sub for Time {
    type Output = Span;
    fn sub(self, earlier: Self) -> Span {
        Span(self.0 - earlier.0)
    }
}

impl Mul<i64> for Span {
    type Output = Self;
    fn mul(self, count: i64) -> Self {
        Self(self.0 * count)
    }
}

impl std::ops::Div for Span {
    type Output = i64;
    /// How many whole `part`s fit.
    fn div(self, part: Self) -> i64 {
        self.0.div_euclid(part.0)
    }
}

impl std::iter::Sum for Span {
    fn sum<I: Iterator<Item = Self>>(spans: I) -> Self {
        spans.fold(Self::ZERO, Add::add)
    }
}

//! A film's frames per second, which need not be a whole number.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::diagnostics::Error;

/// So many `frames` in so many `seconds`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub(crate) struct FrameRate {
    pub frames: u32,
    pub seconds: u32,
}

impl FrameRate {
    pub const RANGE: std::ops::RangeInclusive<f64> = 0.1..=240.0;

    pub const fn whole(frames: u32) -> Self {
        Self { frames, seconds: 1 }
    }
}

impl From<FrameRate> for f64 {
    fn from(rate: FrameRate) -> Self {
        Self::from(rate.frames) / Self::from(rate.seconds)
    }
}

/// Television's 23.976, 29.97 and 59.94 stand for 24, 30 and 60 frames in 1.001 seconds, and get those exact rates.
impl TryFrom<f64> for FrameRate {
    type Error = Error;

    fn try_from(rate: f64) -> Result<Self, Error> {
        if !Self::RANGE.contains(&rate) {
            let (least, most) = Self::RANGE.into_inner();
            return Err(Error::input(format!("expected a number of frames a second from {least} to {most}")));
        }
        let television = Self { frames: 1000 * rate.round() as u32, seconds: 1001 };
        Ok(match (rate * 1000.0).round() as u32 {
            frames if frames % 1000 == 0 => Self::whole(frames / 1000),
            _ if (f64::from(television) - rate).abs() < 0.005 => television,
            frames => Self { frames, seconds: 1000 },
        })
    }
}

/// Reads `25`, `23.976`, `23,976` or `24000/1001`.
impl FromStr for FrameRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |text: &str| text.trim().replacen(',', ".", 1).parse().unwrap_or(f64::NAN);
        let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
        Self::try_from(number(frames) / number(seconds))
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ((f64::from(*self) * 1000.0).round() / 1000.0).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn televisions_rates_are_exact_however_they_are_written() {
        let fraction = |text: &str| text.parse::<FrameRate>().ok().map(|rate| [rate.frames, rate.seconds]);
        for text in ["23.976", "23,976", "23.98", "24000/1001"] {
            assert_eq!(fraction(text), Some([24_000, 1001]), "{text}");
        }
        assert_eq!(fraction("59.94"), Some([60_000, 1001]));
        assert_eq!(fraction("1"), Some([1, 1]));
        assert_eq!(fraction("12.5"), Some([12_500, 1000]));
        for text in ["0", "-25", "241", "1/0", "fast", "nan"] {
            assert_eq!(fraction(text), None, "{text}");
        }
    }
}

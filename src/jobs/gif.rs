//! A film as a GIF, which counts its time in hundredths of a second.

use std::{io::Write, ops::Range, path::Path};

use crate::{
    error::{Error, Result},
    render::Picture,
};

/// Frames a second. Viewers take a delay of less than two hundredths for a mistake, and make it ten.
pub(super) const FASTEST: u32 = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shown {
    /// Its number in the film.
    frame: u32,
    hundredths: u16,
}

/// Which frames of `range` to show, and for how long, so that together they last as long as the range does.
pub(super) fn schedule(range: Range<u32>, frames_a_second: u32) -> Vec<Shown> {
    // Rounding each frame's start, and not its length, keeps the errors from adding up.
    let start = |frame: u32| frame * 100 / frames_a_second;
    if frames_a_second <= FASTEST {
        return range.map(|frame| Shown { frame, hundredths: (start(frame + 1) - start(frame)) as u16 }).collect();
    }
    let (length, shortest) = (start(range.end) - start(range.start), 100 / FASTEST);
    let count = (length / shortest).max(1);
    let shown = |index: u32| {
        // They are spread from the first frame to the last, which shows the finished plant.
        let part = f64::from(index) / f64::from((count - 1).max(1));
        let frame = range.start + (part * (range.len() - 1) as f64).round() as u32;
        let rest = if index + 1 == count { length.saturating_sub(count * shortest) } else { 0 };
        Shown { frame, hundredths: (shortest + rest) as u16 }
    };
    (0..count).map(shown).collect()
}

pub(super) fn write(
    out: &mut dyn Write,
    path: &Path,
    size: [u32; 2],
    schedule: &[Shown],
    mut draw: impl FnMut(u32) -> Result<Picture>,
) -> Result<()> {
    /// From 1, which looks at every pixel when choosing the palette, to 30.
    const SAMPLING: i32 = 10;
    let fail = |cause: gif::EncodingError| Error::io("write", path, cause);
    let [width, height] = size.map(|side| side as u16);
    let mut encoder = gif::Encoder::new(out, width, height, &[]).map_err(fail)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(fail)?;
    for shown in schedule {
        let mut pixels = draw(shown.frame)?.pixels;
        // It has only clear and solid pixels.
        for pixel in &mut pixels {
            *pixel = if pixel[3] < 128 { [0; 4] } else { [pixel[0], pixel[1], pixel[2], u8::MAX] };
        }
        let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), SAMPLING);
        (frame.delay, frame.dispose) = (shown.hundredths, gif::DisposalMethod::Background);
        encoder.write_frame(&frame).map_err(fail)?;
    }
    encoder.into_inner().map(drop).map_err(fail)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gif_keeps_its_length_and_its_ends_at_every_rate() {
        for rate in 1..=240 {
            for range in [0..rate, 7..7 + 3 * rate, 3..40, 999_000..1_000_000] {
                let shown = schedule(range.clone(), rate);
                let hundredths: f64 = shown.iter().map(|shown| f64::from(shown.hundredths)).sum();
                assert!((hundredths - 100.0 * range.len() as f64 / f64::from(rate)).abs() < 1.0, "{rate} {range:?}");
                assert!(
                    shown.iter().all(|shown| shown.hundredths >= 2) && shown.is_sorted_by(|a, b| a.frame < b.frame)
                );
                assert_eq!(shown[0].frame..shown[shown.len() - 1].frame + 1, range);
                assert!(rate > FASTEST || shown.len() == range.len());
            }
        }
        assert_eq!(schedule(5..6, 240), [Shown { frame: 5, hundredths: 2 }]);
    }
}

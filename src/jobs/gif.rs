//! Encodes a film as a GIF. GIF delays are whole centiseconds, so frames are first scheduled to keep the film's
//! duration.

use std::{
    io::{self, Write},
    ops::Range,
};

use super::{FrameRate, palette::Palette};
use crate::{diagnostics::Result, render::Picture};

/// The highest frame rate. Viewers treat a delay below 2 centiseconds as a mistake, and use 10.
pub(super) const MAX_FPS: u32 = 50;

/// A frame to show, and its delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ScheduledFrame {
    /// The frame's number in the film.
    frame: u32,
    centiseconds: u16,
}

/// Which frames of `range` to show, and for how long, so that together they last as long as the range does.
pub(super) fn schedule(range: Range<u32>, rate: FrameRate) -> Vec<ScheduledFrame> {
    // Rounding each frame's start time, and not its delay, keeps the errors from adding up.
    let start = |frame: u32| (u64::from(frame) * 100 * u64::from(rate.seconds) / u64::from(rate.frames)) as u32;
    if f64::from(rate) <= MAX_FPS.into() {
        return range
            .map(|frame| ScheduledFrame { frame, centiseconds: (start(frame + 1) - start(frame)) as u16 })
            .collect();
    }
    let length = start(range.end) - start(range.start);
    let shortest = 100 / MAX_FPS;
    let count = (length / shortest).max(1);
    let shown = |index: u32| {
        // The kept frames are spread evenly from the first to the last, which shows the finished plant.
        let fraction = f64::from(index) / f64::from((count - 1).max(1));
        let frame = range.start + (fraction * (range.len() - 1) as f64).round() as u32;
        let rest = if index + 1 == count { length.saturating_sub(count * shortest) } else { 0 };
        ScheduledFrame { frame, centiseconds: (shortest + rest) as u16 }
    };
    (0..count).map(shown).collect()
}

/// Draws and encodes the scheduled frames. They share one palette, since a palette for each would make colours flicker.
pub(super) fn write(
    out: &mut dyn Write,
    size: [u32; 2],
    schedule: &[ScheduledFrame],
    mut draw: impl FnMut(u32) -> Result<Picture>,
) -> io::Result<()> {
    /// The most frames that the palette is chosen from.
    const MAX_SAMPLED_FRAMES: usize = 5;
    /// The most pixels in those frames together, since they stay in memory until they are encoded.
    const MAX_SAMPLED_PIXELS: usize = 64 << 20;
    let mut draw = |index: usize| draw(schedule[index].frame).map_err(io::Error::other);
    let count =
        (MAX_SAMPLED_PIXELS / (size[0] as usize * size[1] as usize)).clamp(1, MAX_SAMPLED_FRAMES.min(schedule.len()));
    // The last frame is always sampled, since it shows the finished plant.
    let sampled = (0..count).rev().map(|back| (schedule.len() - 1) * (count - back) / count);
    let mut drawn = std::collections::BTreeMap::new();
    for index in sampled {
        drawn.insert(index, draw(index)?);
    }
    let palette = Palette::of(&drawn.values().collect::<Vec<_>>());
    let [width, height] = size.map(|side| side as u16);
    let mut encoder = gif::Encoder::new(out, width, height, &palette.table()).map_err(io::Error::other)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
    for (index, shown) in schedule.iter().enumerate() {
        let picture = drawn.remove(&index).map_or_else(|| draw(index), Ok)?;
        let indices = palette.indices(&picture);
        let transparent = indices.contains(&Palette::TRANSPARENT).then_some(Palette::TRANSPARENT);
        let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, transparent);
        frame.delay = shown.centiseconds;
        frame.dispose = gif::DisposalMethod::Background;
        encoder.write_frame(&frame).map_err(io::Error::other)?;
    }
    encoder.into_inner().map(drop).map_err(io::Error::other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gif_keeps_its_length_and_its_ends_at_every_rate() {
        for rate in 1..=240 {
            for range in [0..rate, 7..7 + 3 * rate, 3..40, 999_000..1_000_000] {
                let shown = schedule(range.clone(), FrameRate::whole(rate));
                let centiseconds: f64 = shown.iter().map(|shown| f64::from(shown.centiseconds)).sum();
                assert!((centiseconds - 100.0 * range.len() as f64 / f64::from(rate)).abs() < 1.0, "{rate} {range:?}");
                assert!(shown.iter().all(|shown| shown.centiseconds >= 2));
                assert!(shown.is_sorted_by(|a, b| a.frame < b.frame));
                assert_eq!(shown[0].frame..shown[shown.len() - 1].frame + 1, range);
                assert!(rate > MAX_FPS || shown.len() == range.len());
            }
        }
        assert_eq!(schedule(5..6, FrameRate::whole(240)), [ScheduledFrame { frame: 5, centiseconds: 2 }]);
    }
}

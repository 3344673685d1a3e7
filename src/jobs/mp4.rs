//! Encodes a film as MP4 by piping its frames through the system's ffmpeg.

use std::{
    fs::File,
    io::{self, Read, Seek, Write},
    process::{Child, Command, Stdio},
    sync::Arc,
};

use tempfile::TempPath;

use super::FrameRate;
use crate::{
    diagnostics::{Error, ErrorKind, Result},
    output::scratch_file,
    render::Picture,
};

/// The size of the video. Players need chroma at half the resolution, and so even sides.
pub(super) fn encoded_size(size: [u32; 2]) -> [u32; 2] {
    size.map(|side| side.next_multiple_of(2))
}

/// A running ffmpeg. Dropping it ends the process and removes what it has written.
pub(super) struct Mp4Encoder {
    ffmpeg: Child,
    /// ffmpeg seeks in its output, so that can't be a pipe.
    video: Arc<TempPath>,
    log: File,
}

impl Mp4Encoder {
    pub fn start(size: [u32; 2], rate: FrameRate) -> Result<Self> {
        Self::spawn(size, rate).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => Error::new(ErrorKind::Io, "writing an .mp4 file needs the program ffmpeg, which is not installed").help(
                "get it with `sudo apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`; a .gif or numbered .png files need nothing",
            ),
            _ => Error::new(ErrorKind::Io, format!("cannot start ffmpeg: {cause}")),
        })
    }

    fn spawn(size: [u32; 2], FrameRate { frames, seconds }: FrameRate) -> io::Result<Self> {
        const TO_BT709: &str = "scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,\
            setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv";
        let video = scratch_file().map_err(io::Error::other)?;
        let log = tempfile::tempfile().map_err(io::Error::other)?;
        let [width, height] = encoded_size(size);
        let ffmpeg = Command::new("ffmpeg")
            .args(["-loglevel", "error", "-y", "-f", "rawvideo", "-pixel_format", "rgba"])
            .args(["-video_size", &format!("{width}x{height}"), "-framerate", &format!("{frames}/{seconds}")])
            .args(["-i", "pipe:", "-vf", TO_BT709])
            // ffmpeg takes x264 if it has it, which obeys the first of these qualities. Its own encoder obeys the second.
            .args(["-crf", "18", "-q:v", "2"])
            .args(["-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709"])
            .args(["-movflags", "+faststart", "-f", "mp4"])
            .arg(&*video)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(log.try_clone()?)
            .spawn()?;
        Ok(Self { ffmpeg, video, log })
    }

    /// Adds a frame. An odd side gets a copy of its last row or column.
    pub fn add(&mut self, picture: &Picture) -> Result<()> {
        let [width, height] = encoded_size(picture.size).map(|side| side as usize);
        let rows: Vec<_> = picture.pixels.chunks(picture.size[0] as usize).collect();
        let padded = |y: usize| {
            let row = rows[y.min(rows.len() - 1)];
            row.iter().chain(row.last()).take(width).flatten().copied()
        };
        let bytes: Vec<u8> = (0..height).flat_map(padded).collect();
        let written = self.ffmpeg.stdin.iter_mut().try_for_each(|pipe| pipe.write_all(&bytes));
        written.or_else(|cause| self.wait().and(Err(failure(&cause))))
    }

    pub fn finish(mut self, out: &mut dyn Write) -> io::Result<()> {
        self.wait().map_err(io::Error::other)?;
        io::copy(&mut File::open(&*self.video)?, out).map(drop)
    }

    /// Ends ffmpeg's input and waits for it. If it has failed, the error quotes its first message.
    fn wait(&mut self) -> Result<()> {
        let status = self.ffmpeg.wait().map_err(|cause| failure(&cause))?;
        if status.success() {
            return Ok(());
        }
        let mut log = String::new();
        let _ = self.log.rewind().and_then(|()| self.log.read_to_string(&mut log));
        Err(log.lines().next().map_or_else(|| failure(&status), |line| failure(&line)))
    }
}

fn failure(cause: &dyn std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("ffmpeg failed: {cause}"))
}

impl Drop for Mp4Encoder {
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}

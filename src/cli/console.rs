//! All of the program's printing. Results go to standard output; errors, warnings, logs and progress go to standard
//! error.

use std::{
    collections::BTreeSet,
    fmt::Display,
    io::{self, Write},
    path::Path,
    sync::{
        LazyLock, Mutex, PoisonError,
        mpsc::{self, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use indicatif::{HumanDuration, MultiProgress, ProgressBar, ProgressStyle};

use crate::{
    diagnostics::{Diagnostic, Error, OptionHint, Progress, Result, Warning, printable},
    grammar::MODEL_OUTPUT,
};

/// The progress bars, which show only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A writer that replaces control characters, using [`printable`]. Each write must be whole UTF-8 characters, as those
/// of `write!` are.
struct Printable<Out>(Out);

impl<Out: Write> Write for Printable<Out> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = str::from_utf8(bytes).map_err(io::Error::other)?;
        self.0.write_all(printable(text).as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes to standard output. A broken pipe, as from `head`, is not an error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = Printable(io::BufWriter::new(io::stdout().lock()));
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("to standard output"), cause))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(|out| writeln!(out, "{}", serde_json::to_string_pretty(value)?))
}

pub(super) fn print_to_stderr(message: &dyn Display) {
    // If standard error fails, there is nowhere left to report that.
    let _ = BARS.suspend(|| writeln!(Printable(io::stderr()), "{message}"));
}

pub(super) fn print_error(error: &Error) {
    let mut error = error.clone();
    append_flags(&mut error.diagnostic);
    print_to_stderr(&error);
}

/// Appends to a diagnostic's help the flag of each option that it refers to.
fn append_flags(diagnostic: &mut Diagnostic) {
    let flag = |hint: &OptionHint| match hint {
        OptionHint::Format(name) => format!("`--format {name}`"),
        OptionHint::Alphabet(name) => format!("`--alphabet {name}`"),
        OptionHint::ViewFile => "`--view`".into(),
        OptionHint::Iterations(count) => format!("`-n {count}`"),
        OptionHint::MaxSymbols => "`--max-symbols`".into(),
        OptionHint::MaxTriangles => "`--max-triangles`".into(),
        OptionHint::MinThickness => "`--min-thickness`".into(),
        OptionHint::PrintHeight => "`--print-height`".into(),
        OptionHint::GpuInstancing => "`--gpu-instancing`".into(),
    };
    let flags: Vec<String> = diagnostic.hints.iter().map(flag).collect();
    if let Some(help) = diagnostic.help.as_mut().filter(|_| !flags.is_empty()) {
        *help += &format!(" ({})", flags.join(", "));
    }
}

/// Sends the log to standard error. Our own messages are for the user, and show by default. `RUST_LOG` adds those of
/// wgpu and other crates, each after its level and its source.
pub(super) fn start_logging() {
    let mut logger = env_logger::Builder::new();
    logger.filter_module(env!("CARGO_CRATE_NAME"), log::LevelFilter::Info).parse_default_env();
    logger.format(|out, record| match record.target() {
        MODEL_OUTPUT => write!(Printable(out), "{}", record.args()),
        target if target.starts_with(env!("CARGO_CRATE_NAME")) => writeln!(Printable(out), "{}", record.args()),
        target => writeln!(Printable(out), "[{} {target}] {}", record.level(), record.args()),
    });
    // A program that embeds ours may have set a logger already.
    let _ = logger.try_init();
}

/// Prints a warning, unless it has no line number and repeats an earlier one. That happens when a scene warns of a
/// mistake at its own line, and the species' grammar then gives the same warning without one.
pub(super) fn warn(warning: &Warning) {
    static PRINTED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let is_new = PRINTED.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.message().to_owned());
    if is_new || warning.line().is_some() {
        let mut warning = warning.clone();
        append_flags(&mut warning.diagnostic);
        print_to_stderr(&warning);
    }
}

/// How long the rest will take, if work went from the `first` fraction to the `last` in the time `elapsed`.
fn time_left(elapsed: Duration, first: f32, last: f32) -> Option<Duration> {
    Duration::try_from_secs_f32(elapsed.as_secs_f32() * (1.0 - last) / (last - first)).ok()
}

/// Shows a progress bar while `work` runs, once that has taken 200 ms.
pub(super) fn with_progress_bar<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{msg:20} {bar:30} {percent:>3}% {prefix}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = BARS.add(ProgressBar::new(1000).with_style(style));
            // When the stage was first seen to advance, and how far it was then.
            let mut start = None;
            while waiting.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                let fraction = progress.fraction();
                start.take_if(|(_, first)| bar.message() != progress.stage() || fraction < *first);
                start = start.or((fraction > 0.0).then(|| (Instant::now(), fraction)));
                let left = start.and_then(|(since, first)| time_left(since.elapsed(), first, fraction));
                bar.set_prefix(left.map_or(String::new(), |left| format!("{} left", HumanDuration(left))));
                bar.set_message(progress.stage());
                bar.set_position((fraction * 1000.0) as u64);
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(done);
        result
    })
}

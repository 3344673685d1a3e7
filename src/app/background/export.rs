//! Exports, each on a thread of its own.

use std::{path::PathBuf, thread::JoinHandle};

use super::worker::panic_error;
use crate::{
    diagnostics::{Progress, Result, Warning, with_commas},
    grammar::AnimationSteps,
    jobs::{Output, Summary, Task},
};

/// An export that is running in the background.
pub(in crate::app) struct ExportJob {
    pub name: String,
    pub progress: Progress,
    thread: JoinHandle<Result<String>>,
}

impl ExportJob {
    pub fn start(mut task: Task, output: Output, path: PathBuf, is_yearly: bool) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let progress = task.new_progress();
        let year = task
            .options
            .step
            .filter(|_| is_yearly && !matches!(output, Output::Film(_)))
            .map(|step| step / AnimationSteps::PER_YEAR);
        let work = move || {
            // The panel shows the grammar's warnings already. A film's own come after those.
            let last_warning = std::sync::Mutex::new(None);
            let keep = |warning: &Warning| {
                last_warning.lock().into_iter().for_each(|mut last| *last = Some(warning.message().to_owned()))
            };
            let Summary { files, triangles, remark } = output.save(&task, &path, &keep, &|_| {})?;
            let remark =
                remark.or(last_warning.into_inner().ok().flatten().filter(|_| matches!(output, Output::Film(_))));
            let bytes: u64 = files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
            let [width, height] = task.picture.size;
            let details = [
                year.map(|year| format!(" at {year} years")),
                (files.len() > 1).then(|| format!(" and {} more files", with_commas(files.len() - 1))),
                Some(format!(" ({}", indicatif::DecimalBytes(bytes))),
                triangles.map(|count| format!(", {} triangles", with_commas(count))),
                (!matches!(output, Output::Data(_))).then(|| format!(", {width} × {height} pixels")),
                Some(")".to_owned()),
                remark.map(|remark| format!(": {remark}")),
            ];
            let first = files.first().unwrap_or(&path);
            let first = std::path::absolute(first).unwrap_or_else(|_| first.clone());
            Ok(format!("Exported {}{}", first.display(), String::from_iter(details.into_iter().flatten())))
        };
        // An export gets a thread of its own, since in the workers' pool it would keep them waiting.
        Self { name, progress, thread: std::thread::spawn(work) }
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the export, and returns what to tell the user.
    pub fn join(self) -> Result<String> {
        self.thread.join().unwrap_or_else(|_| Err(panic_error()))
    }
}

//! The grammar's text, with its faults marked in place.

use std::ops::Range;

use egui::{Color32, RichText, Stroke, TextFormat, Ui, text::LayoutJob};

use super::{ERROR, WARNING};
use crate::{app::document::Document, error::Report};

/// Laying out more than this on each key would be slow.
const LONGEST: usize = 200_000;
const COMMENT: Color32 = Color32::from_rgb(0x86, 0xa0, 0x80);

struct Marked {
    range: Range<usize>,
    color: Color32,
}

pub(super) fn show(ui: &mut Ui, document: &mut Document) {
    let findings = &document.findings;
    let errors = findings.error.iter().map(|error| (&*error.report, ERROR));
    let reports: Vec<(&Report, Color32)> =
        errors.chain(findings.warnings.iter().map(|warning| (&warning.report, WARNING))).collect();
    let marks: Vec<Marked> = reports
        .iter()
        .filter_map(|&(report, color)| Some(Marked { range: report.place.as_ref()?.range.clone(), color }))
        .collect();
    let mut is_changed = false;
    if document.input.file.text.len() > LONGEST {
        ui.label("This file is too long to edit here. It reloads when another editor saves it.");
    } else {
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            let mut job = highlighted(ui, text.as_str(), &marks);
            job.wrap.max_width = width;
            ui.fonts_mut(|fonts| fonts.layout_job(job))
        };
        // Each document has an undo history of its own.
        let editor = egui::TextEdit::multiline(&mut document.input.file.text).id_salt(&document.input.file.name);
        is_changed = ui
            .add(
                editor
                    .font(egui::TextStyle::Monospace)
                    .desired_width(f32::INFINITY)
                    .desired_rows(8)
                    .layouter(&mut layouter),
            )
            .changed();
    }
    for (report, color) in reports {
        ui.label(RichText::new(report.one_line()).color(color));
    }
    if is_changed {
        document.text_changed();
    }
}

fn highlighted(ui: &Ui, text: &str, marks: &[Marked]) -> LayoutJob {
    // The marks are from the text as it was a moment ago, and one with no width takes in the character before it.
    let fitted = |mark: &Marked| {
        let end = text.ceil_char_boundary(mark.range.end);
        text.floor_char_boundary(mark.range.start.min(end.saturating_sub(1)))..end
    };
    let mut job = LayoutJob::default();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let code = line.trim_start();
        let is_comment = code.starts_with([';', '#']) && !code.starts_with("#define") && !code.starts_with("#ignore");
        let plain = TextFormat::simple(
            egui::TextStyle::Monospace.resolve(ui.style()),
            if is_comment { COMMENT } else { Color32::from_gray(0xe4) },
        );
        let end = start + line.len();
        while start < end {
            let stop = marks
                .iter()
                .map(fitted)
                .flat_map(|range| [range.start, range.end])
                .filter(|&edge| edge > start)
                .fold(end, usize::min);
            let format = match marks.iter().find(|mark| fitted(mark).contains(&start)) {
                Some(mark) => TextFormat {
                    underline: Stroke::new(2.0, mark.color),
                    background: mark.color.gamma_multiply(0.25),
                    ..plain.clone()
                },
                None => plain.clone(),
            };
            job.append(&text[start..stop], 0.0, format);
            start = stop;
        }
    }
    job
}

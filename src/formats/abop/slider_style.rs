//! Reads what follows the value of a `#define`: the label, range and unit of its slider, and its comment.

use regex::regex;

use super::Reader;
use crate::{
    diagnostics::Result,
    formats::text::Text,
    grammar::{SliderStyle, TokenKind},
};

pub(super) const PROPERTIES: [&str; 3] = ["label", "range", "unit"];
/// The most characters of a label, a unit or a tooltip that are kept.
const MAX_LENGTH: usize = 400;

/// Splits the text after a `#define`'s name into its value and its properties. In a formula, `range=1` may be a test,
/// but only after an operator.
pub(super) fn split(text: Text<'_>) -> [Text<'_>; 2] {
    let found = regex!(r"(?i)[\w).°%] +(label|range|unit) *=[^=]").captures(&text);
    let at = found.and_then(|found| found.get(1)).map_or(text.len(), |name| name.start());
    [text.slice(..at).trim(), text.slice(at..)]
}

fn shortened(text: &str) -> Option<String> {
    Some(text.trim().chars().take(MAX_LENGTH).collect()).filter(|text: &String| !text.is_empty())
}

impl Reader<'_> {
    pub(super) fn slider_style(&mut self, properties: Text) -> Result<SliderStyle> {
        // The user's own signs, such as × and dashes, are kept.
        let source = self.builder.source;
        let rest_of_line = source.text[source.original(&properties.span()).end..].lines().next().unwrap_or_default();
        let comment = regex!(r"^[\s;]*(?:#|//|/\*)(.*?)(?:\*/.*)?$").captures(rest_of_line);
        let mut style =
            SliderStyle { tooltip: comment.and_then(|found| shortened(&found[1])), ..SliderStyle::default() };
        for property in self.properties(properties, &PROPERTIES)? {
            if property.value.matches('"').count() % 2 == 1 {
                let error = self.builder.error(property.value, "this quotation is never closed");
                return Err(error.help("end it with `\"`; it can't hold a `;` or a `#`"));
            }
            let text = &source.text[source.original(&property.value.trim_matches(&['"']).span())];
            match property.name {
                "range" => style.range = Some(self.slider_range(property.value)?),
                "label" => style.label = shortened(text),
                _ => style.unit = shortened(text),
            }
            if property.name != "range" {
                self.builder.mark(property.value, TokenKind::Choice);
            }
        }
        Ok(style)
    }

    fn slider_range(&self, text: Text) -> Result<[f64; 2]> {
        let ends = text.find("..").and_then(|at| {
            Some([self.builder.literal(text.slice(..at))?, self.builder.literal(text.slice(at + 2..))?])
        });
        ends.filter(|[low, high]| low < high && (high - low).is_finite()).ok_or_else(|| {
            self.builder
                .error(text, format!("{} is not a range", text.quoted()))
                .help("write the lower end first, like `range=0.5..2`")
        })
    }
}

//! The language's reference for the Help window. It is the manual's own pages, built in and cut into topics.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::{app::state::State, diagnostics::Result, jobs::Mode, output::OutputSet, platform::FilesRead};

const PAGES: [&str; 4] = [
    include_str!("../../../docs/l-systems.md"),
    include_str!("../../../docs/language.md"),
    include_str!("../../../docs/years.md"),
    include_str!("../../../docs/glossary.md"),
];
/// The files that the examples name.
static ORGANS: Dir = include_dir!("$CARGO_MANIFEST_DIR/docs/organs");

pub(in crate::app) static TOPICS: LazyLock<Vec<Topic>> = LazyLock::new(|| PAGES.into_iter().flat_map(topics).collect());

/// A piece of text in one style.
#[derive(Clone, Debug)]
pub(in crate::app) struct Run {
    pub text: String,
    pub is_code: bool,
}

/// A whole grammar that can be opened.
#[derive(Clone, Debug)]
pub(in crate::app) struct Example {
    pub text: String,
    /// The mode of its picture in the manual.
    pub mode: Option<Mode>,
}

#[derive(Debug)]
pub(in crate::app) enum Block {
    Paragraph(Vec<Run>),
    Code(String),
    Example(Example),
    /// Rows of cells. The first is the header.
    Table(Vec<Vec<Vec<Run>>>),
}

/// A heading and what stands under it.
#[derive(Debug, Default)]
pub(in crate::app) struct Topic {
    pub title: String,
    pub blocks: Vec<Block>,
    /// All its text, in lower case.
    searched: String,
}

impl Topic {
    /// Whether it has each of the words of a `query`, which is in lower case.
    pub fn matches(&self, query: &str) -> bool {
        query.split_whitespace().all(|word| self.searched.contains(word))
    }
}

fn topics(page: &str) -> Vec<Topic> {
    let mut topics: Vec<Topic> = Vec::new();
    let mut runs: Vec<Run> = Vec::new();
    let mut is_grammar = false;
    let plain = |runs: Vec<Run>| runs.into_iter().map(|run| run.text).collect::<String>();
    for event in Parser::new_ext(page, Options::ENABLE_TABLES) {
        if matches!(event, Event::Start(Tag::Heading { .. })) {
            topics.push(Topic::default());
        }
        let Some(Topic { title, blocks, searched }) = topics.last_mut() else { continue };
        if let Event::Text(text) | Event::Code(text) = &event {
            searched.extend([text.to_lowercase(), " ".into()]);
        }
        match (event, blocks.last_mut()) {
            (Event::Text(text), _) => runs.push(Run { text: text.into_string(), is_code: false }),
            (Event::Code(text), _) => runs.push(Run { text: text.into_string(), is_code: true }),
            (Event::SoftBreak, _) => runs.push(Run { text: " ".into(), is_code: false }),
            (Event::Start(Tag::Item), _) => runs.push(Run { text: "•  ".into(), is_code: false }),
            (Event::End(TagEnd::Heading(_)), _) => *title = plain(std::mem::take(&mut runs)),
            (Event::End(TagEnd::Paragraph | TagEnd::Item), _) if !runs.is_empty() => {
                blocks.push(Block::Paragraph(std::mem::take(&mut runs)))
            }
            (Event::Start(Tag::CodeBlock(kind)), _) => is_grammar = kind == CodeBlockKind::Fenced("lsys".into()),
            (Event::End(TagEnd::CodeBlock), _) => {
                let text = plain(std::mem::take(&mut runs));
                blocks.push(if is_grammar { Block::Example(Example { text, mode: None }) } else { Block::Code(text) });
            }
            // The picture after an example has the options that it was drawn with as its title.
            (Event::Start(Tag::Image { title, .. }), Some(Block::Example(example))) => {
                example.mode = title
                    .split_whitespace()
                    .skip_while(|&word| word != "--mode")
                    .nth(1)
                    .and_then(|mode| mode.parse().ok());
            }
            (Event::End(TagEnd::Image), _) => runs.clear(),
            (Event::Start(Tag::Table(_)), _) => blocks.push(Block::Table(Vec::new())),
            (Event::Start(Tag::TableHead | Tag::TableRow), Some(Block::Table(rows))) => rows.push(Vec::new()),
            (Event::End(TagEnd::TableCell), Some(Block::Table(rows))) => {
                rows.last_mut().into_iter().for_each(|row| row.push(std::mem::take(&mut runs)))
            }
            _ => {}
        }
    }
    topics
}

impl State {
    /// Opens an example as a new grammar, with the files that it names.
    pub fn open_example(&mut self, example: &Example) -> Result<()> {
        self.open_text("example", &example.text);
        self.view.mode = example.mode;
        for file in ORGANS.files().filter(|_| example.text.contains("=organs/")) {
            let folder = self.model.document_mut().folder_for_files(&self.host.imports)?.join("organs");
            // If this fails, so does the next line, with a better message.
            let _ = std::fs::create_dir_all(&folder);
            OutputSet::save(&folder.join(file.path()), &FilesRead::default(), |out| out.write_all(file.contents()))?;
        }
        Ok(())
    }
}

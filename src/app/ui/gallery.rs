//! The gallery: recent files, what is open, and all that is built in, each with a thumbnail.

use std::{path::PathBuf, sync::Arc};

use egui::{Key, Modifiers, Rect, RichText, Ui, vec2};

use super::{
    PanelContext,
    cards::{self, CAPTION, ThumbnailCard},
    widgets::Described,
};
use crate::app::{
    background::thumbnails::{ThumbnailBatch, ThumbnailSource, ThumbnailSpec},
    command::Command,
};

use crate::{
    app::{
        host::recent,
        model::{Pick, document::Document},
        state::State,
    },
    formats::{TextFile, builtin},
    jobs::Input,
};

/// A thumbnail's size, in points.
const SIZE: egui::Vec2 = vec2(168.0, 140.0);

#[derive(Clone)]
enum Target {
    Grammar(Pick),
    Scene(Box<Input>),
    File(PathBuf),
}

struct Item {
    section: String,
    title: String,
    /// A description, and words for what kind of thing it is. Both are searched.
    about: String,
    kind: &'static str,
    target: Target,
}

#[derive(Default)]
pub(super) struct Gallery {
    /// The items, grouped by section. An item's index is also its thumbnail's.
    items: Vec<Item>,
    query: String,
    /// The index of the highlighted item among the search results.
    chosen: usize,
}

/// A heading of the gallery.
struct Group {
    title: &'static str,
    /// Words that find all its members.
    kind: &'static str,
    /// The built-in grammars in it.
    names: &'static [&'static str],
}

const GROUPS: [Group; 6] = [
    Group {
        title: "Broadleaved trees",
        kind: "trees broadleaved broadleaves deciduous plants 3d",
        names: &["ash", "beech", "birch", "cherry", "hornbeam", "maple", "oak", "poplar", "sapling", "willow"],
    },
    Group { title: "Conifers", kind: "trees conifers evergreens needles plants 3d", names: &["pine", "spruce"] },
    Group {
        title: "Shrubs, flowers and the forest floor",
        kind: "shrubs bushes flowers undergrowth plants 3d",
        names: &["bilberry", "bramble", "fern", "grass", "herb", "lily", "reed", "shrub", "topiary"],
    },
    Group {
        title: "Other trees",
        kind: "trees plants 3d",
        names: &[
            "abop-2-6",
            "abop-2-7",
            "abop-2-8",
            "colby-tree",
            "lsys1",
            "lsys2",
            "lsys3",
            "lsys4",
            "lsysStochastic",
            "pagoda",
            "snag",
        ],
    },
    Group {
        title: "Weeds and bushes of the textbooks",
        kind: "weeds bushes plants classic fractals",
        names: &[
            "abop-1-24a",
            "abop-1-24b",
            "abop-1-24c",
            "abop-1-24d",
            "abop-1-24e",
            "abop-1-24f",
            "abop-1-25",
            "abop-1-31a",
            "cap3027-plant",
        ],
    },
    Group {
        title: "Curves and fractals",
        kind: "curves fractals figures drawings 2d",
        names: &["dragon", "fractint-library", "hilbert3d", "knot", "koch", "penrose", "sierpinski"],
    },
];
/// The ranks of the headings that come before those.
const RECENT: usize = 0;
const OPEN: usize = 1;
const SCENES: usize = 2;

/// A document's rank among the headings, its heading, and the words for its kind.
fn section(Document { input, entries, .. }: &Document) -> (usize, String, &'static str) {
    let stem = input.file.name.rsplit_once('.').map(|(stem, _)| stem).filter(|_| input.path.is_none());
    match GROUPS.iter().position(|group| stem.is_some_and(|stem| group.names.contains(&stem))) {
        Some(index) => (SCENES + 1 + index, GROUPS[index].title.into(), GROUPS[index].kind),
        None if !entries.is_empty() => (OPEN, input.file.name.clone(), "curves fractals figures"),
        None => {
            let is_a_plant =
                ["organ:", "life:", "height:", "bark:"].iter().any(|setting| input.file.text.contains(setting));
            (OPEN, "Open".into(), if is_a_plant { "trees plants" } else { "" })
        }
    }
}

/// All the items, each with its section's rank and its thumbnail.
fn items(state: &State, recent: Vec<PathBuf>) -> Vec<(usize, Item, ThumbnailSpec)> {
    let mut all = Vec::new();
    for path in recent {
        let title = path.file_name().unwrap_or_default().display().to_string();
        let about = path.display().to_string();
        let spec = ThumbnailSpec::new(ThumbnailSource::File(path.clone()));
        all.push((
            RECENT,
            Item { section: "Recent".into(), title, about, kind: "recent files", target: Target::File(path) },
            spec,
        ));
    }
    for (title, file) in [("valley", TextFile::valley()), ("island", TextFile::island())] {
        let about = builtin::first_comment(&file);
        let input = Input { file, path: None, read: Default::default() };
        let spec = ThumbnailSpec::new(ThumbnailSource::Text { input: Arc::new(input.clone()), entry: None });
        all.push((
            SCENES,
            Item {
                section: "Scenes".into(),
                title: title.into(),
                about,
                kind: "scenes forests woods landscapes",
                target: Target::Scene(input.into()),
            },
            spec,
        ));
    }
    let inputs: Vec<_> = state.model.documents.iter().map(|document| Arc::new(document.input.clone())).collect();
    for pick in state.model.picks() {
        let document = &state.model.documents[pick.document];
        let (rank, section, kind) = section(document);
        let entry = pick.entry.map(|entry| document.entries[entry].clone());
        let title = entry.clone().unwrap_or_else(|| document.input.short_name());
        let about = if entry.is_some() { section.clone() } else { builtin::first_comment(&document.input.file) };
        let overrides = if entry.is_some() { Default::default() } else { document.overrides.clone() };
        let spec = ThumbnailSpec {
            overrides,
            style: document.style,
            ..ThumbnailSpec::new(ThumbnailSource::Text { input: inputs[pick.document].clone(), entry })
        };
        all.push((rank, Item { section, title, about, kind, target: Target::Grammar(pick) }, spec));
    }
    all.sort_by_key(|&(rank, ..)| rank);
    all
}

impl Gallery {
    pub fn open(ui: &Ui, context: &mut PanelContext) -> Self {
        let recent = context.folders.recent.as_deref().map(recent::read).unwrap_or_default();
        let (items, specs) = items(context.state, recent).into_iter().map(|(_, item, spec)| (item, spec)).unzip();
        let size = (SIZE * ui.pixels_per_point().ceil().min(2.0)).round();
        context.send(Command::StartThumbnails(ThumbnailBatch {
            specs,
            size: [size.x as u32, size.y as u32],
            is_cached_on_disk: true,
        }));
        Self { items, ..Self::default() }
    }

    /// The indices of the items that have each word of the query in their title, or at the start of a word of their kind or
    /// their description.
    fn found(&self) -> Vec<usize> {
        let query = self.query.to_lowercase();
        let matches = |item: &Item| {
            let title = item.title.to_lowercase();
            let about = format!("{} {}", item.kind, item.about.to_lowercase());
            let starts_a_word =
                |word| about.split(|letter: char| !letter.is_alphanumeric()).any(|own| own.starts_with(word));
            query.split_whitespace().all(|word| title.contains(word) || starts_a_word(word))
        };
        (0..self.items.len()).filter(|&place| matches(&self.items[place])).collect()
    }

    /// The place among the search results of the first whose title starts with the query, or else of the first.
    fn best_result(&self) -> usize {
        let query = self.query.trim().to_lowercase();
        self.found().iter().position(|&place| self.items[place].title.to_lowercase().starts_with(&query)).unwrap_or(0)
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext) -> bool {
        let [right, down] = cards::arrows(ui);
        let id = egui::Id::unique("gallery");
        let is_entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        let mut stays = !ui.input(|input| input.key_pressed(Key::Escape));
        ui.memory_mut(|memory| (!memory.has_focus(id)).then(|| memory.request_focus(id)));
        let mut has_moved = right != 0 || down != 0;
        ui.horizontal(|ui| {
            ui.heading("Gallery");
            has_moved |= ui
                .add(egui::TextEdit::singleline(&mut self.query).id(id).hint_text("Search: tree, fractal, oak…"))
                .named("Search the gallery")
                .changed()
                .then(|| self.chosen = self.best_result())
                .is_some();
            stays &= !ui.button("Close").clicked();
        });
        let found = self.found();
        let gap = ui.spacing().item_spacing.x;
        let columns = (((ui.available_width() - 10.0 + gap) / (SIZE.x + gap)) as usize).max(1);
        let sections = found.chunk_by(|&a, &b| self.items[a].section == self.items[b].section);
        let rows: Vec<&[usize]> = sections.flat_map(|section| section.chunks(columns)).collect();
        self.chosen = moved(&rows, self.chosen, right, down);
        let chosen = found.get(self.chosen).copied();
        let mut first_seen = None;
        let mut opened = chosen.filter(|_| is_entered);
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let mut section = "";
            for row in rows {
                if std::mem::replace(&mut section, &self.items[row[0]].section) != section {
                    ui.add_space(6.0);
                    ui.label(RichText::new(section).strong());
                }
                let (_, band) = ui.allocate_space(vec2(ui.available_width(), SIZE.y + CAPTION + 3.0));
                first_seen = first_seen.or(ui.is_rect_visible(band).then_some(row[0]));
                for (column, &place) in row.iter().enumerate() {
                    let item = &self.items[place];
                    let is_chosen = chosen == Some(place);
                    let rect = Rect::from_min_size(
                        band.min + vec2(column as f32 * (SIZE.x + gap), 0.0),
                        SIZE + vec2(0.0, CAPTION),
                    );
                    let card =
                        ThumbnailCard { image: context.thumbnails.image(place), caption: &item.title, is_chosen };
                    opened = opened.or(card
                        .show(ui, rect, id.with(place))
                        .on_hover_text(&item.about)
                        .clicked()
                        .then_some(place));
                    if is_chosen && has_moved {
                        ui.scroll_to_rect(rect.expand(30.0), None);
                    }
                }
            }
            if found.is_empty() {
                ui.weak("Nothing here is called that, or is of that kind.");
            }
        });
        context.send(Command::PrioritiseThumbnail(first_seen.unwrap_or(0)));
        if let Some(place) = opened {
            context.send(match self.items[place].target.clone() {
                Target::Grammar(pick) => Command::PickGrown(pick),
                Target::Scene(input) => Command::OpenScene(input),
                Target::File(path) => Command::OpenFile(path),
            });
        }
        stays && opened.is_none()
    }
}

/// The index of the card that the arrow keys lead to, counted through all the `rows`.
fn moved(rows: &[&[usize]], from: usize, right: isize, down: isize) -> usize {
    let starts: Vec<usize> = rows.iter().scan(0, |end, row| Some(std::mem::replace(end, *end + row.len()))).collect();
    let Some(last) = starts.last().map(|start| start + rows[rows.len() - 1].len() - 1) else { return 0 };
    let place = from.saturating_add_signed(right).min(last);
    let row = starts.partition_point(|&start| start <= place) - 1;
    let new_row = row.saturating_add_signed(down).min(rows.len() - 1);
    starts[new_row] + (place - starts[row]).min(rows[new_row].len() - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_built_in_grammar_is_in_one_group_and_a_kind_finds_all_its_members() {
        let mut grouped: Vec<_> = GROUPS.iter().flat_map(|group| group.names).copied().collect();
        let mut all: Vec<_> = builtin::names().collect();
        grouped.sort_unstable();
        all.sort_unstable();
        assert_eq!(grouped, all);

        let state = crate::app::tests::typed("mine.lsys", "axiom: F");
        let items = items(&state, Vec::new()).into_iter().map(|(_, item, _)| item).collect();
        let mut gallery = Gallery { items, ..Gallery::default() };
        for (query, wanted, unwanted) in [
            ("tree", "oak", "koch"),
            ("Conifer", "pine", "oak"),
            ("fractals", "dragon", "oak"),
            ("forest", "valley", "koch"),
            ("oak", "oak", "fern"),
        ] {
            gallery.query = query.into();
            let titles: Vec<_> = gallery.found().into_iter().map(|place| gallery.items[place].title.as_str()).collect();
            assert!(titles.contains(&wanted), "{query}: {titles:?}");
            assert!(!titles.contains(&unwanted), "{query}: {titles:?}");
        }
        assert_eq!(gallery.items[gallery.found()[gallery.best_result()]].title, "oak");
    }
}

//! The grid of nine variations, in the view's place.

use std::sync::Arc;

use egui::{Key, Modifiers, Rect, Ui, vec2};

use super::{
    PanelContext,
    cards::{self, CAPTION, ThumbnailCard},
    widgets::Described,
};
use crate::{
    app::{
        background::thumbnails::{ThumbnailBatch, ThumbnailSource, ThumbnailSpec},
        command::Command,
        model::variations::{Variant, Variations, Varied},
        state::State,
    },
    jobs::Input,
};

const DIGITS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

pub(super) struct VariationsPanel {
    variations: Variations,
    chosen: usize,
    /// What the thumbnails were last asked for.
    asked: Option<(Vec<ThumbnailSpec>, [u32; 2])>,
}

fn spec(state: &State, variant: &Variant) -> ThumbnailSpec {
    let document = state.model.document();
    let mut input = Input::clone(&document.input);
    input.read.defines.clone_from(&variant.defines);
    let source = ThumbnailSource::Text { entry: input.read.entry.clone(), input: Arc::new(input) };
    ThumbnailSpec {
        source,
        overrides: variant.overrides.clone(),
        style: document.style,
        mode: state.view.mode,
        orbit: state.view.orbit,
    }
}

impl VariationsPanel {
    pub fn new(state: &State) -> Self {
        let varied =
            Variations::choices(state.model.document(), state.view.mode).first().copied().unwrap_or(Varied::Seed);
        let variations = Variations { varied, spread: 0.15, round: 0 };
        Self { variations, chosen: Variations::CENTRE, asked: None }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext) -> bool {
        let PanelContext { state, thumbnails, .. } = *context;
        let choices = Variations::choices(state.model.document(), state.view.mode);
        let has_keys = ui.memory(|memory| memory.focused().is_none());
        let pressed = |ui: &Ui, key| has_keys && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let mut stays = !pressed(ui, Key::Escape);
        if pressed(ui, Key::V) || !choices.contains(&self.variations.varied) {
            let other = choices.iter().find(|&&other| other != self.variations.varied);
            self.variations.varied = other.copied().unwrap_or(self.variations.varied);
        }
        ui.horizontal_wrapped(|ui| {
            ui.label("Vary its").on_hover_text("V goes to the other");
            choices
                .iter()
                .for_each(|&varied| _ = ui.selectable_value(&mut self.variations.varied, varied, varied.name()));
            if self.variations.varied == Varied::Numbers {
                ui.spacing_mut().slider_width = 80.0;
                ui.add(
                    egui::Slider::new(&mut self.variations.spread, 0.02..=0.6)
                        .logarithmic(true)
                        .show_value(false)
                        .text("by so much"),
                )
                .tip("How far the numbers stray");
            }
            self.variations.round +=
                u64::from(ui.button("Others").on_hover_text("Space").clicked() || pressed(ui, Key::Space));
            stays &= !ui.button("Done").on_hover_text("Escape").clicked();
        });
        if choices.is_empty() {
            ui.weak("Nothing here varies. Give it a #define, or rules with weights.");
            return stays;
        }
        let [right, down] = if has_keys { cards::arrows(ui) } else { [0; 2] };
        self.chosen = (self.chosen % 3).saturating_add_signed(right).min(2)
            + 3 * (self.chosen / 3).saturating_add_signed(down).min(2);
        let mut picked =
            DIGITS.into_iter().position(|key| pressed(ui, key)).or(pressed(ui, Key::Enter).then_some(self.chosen));
        let room = ui.available_rect_before_wrap();
        let variants = self.variations.of(state.model.document(), state.view.mode);
        let cell = ((room.size() - vec2(8.0, 8.0)) / 3.0).floor().max(vec2(16.0, 16.0 + CAPTION));
        let size = [cell.x, cell.y - CAPTION].map(|side| ((side * ui.pixels_per_point()) as u32).min(1024));
        let wanted = (variants.iter().map(|variant| spec(state, variant)).collect::<Vec<_>>(), size);
        let is_stale = self.asked.as_ref() != Some(&wanted);
        if is_stale {
            context.send(Command::StartThumbnails(ThumbnailBatch {
                specs: wanted.0.clone(),
                size,
                is_cached_on_disk: false,
            }));
            self.asked = Some(wanted);
        }
        for (place, variant) in variants.iter().enumerate() {
            let corner = room.min + vec2((place % 3) as f32, (place / 3) as f32) * (cell + vec2(4.0, 4.0));
            let caption = format!("{}   {}", place + 1, variant.caption);
            let image = thumbnails.image(place).filter(|_| !is_stale);
            let card = ThumbnailCard { image, caption: &caption, is_chosen: place == self.chosen };
            picked = picked.or(card
                .show(ui, Rect::from_min_size(corner, cell), ui.scope_id().with(place))
                .clicked()
                .then_some(place));
        }
        if let Some(place) = picked {
            context.send(Command::ApplyVariant(variants[place].clone()));
            self.variations.round += 1;
            self.chosen = Variations::CENTRE;
            ui.ctx().request_repaint();
        }
        stays && picked != Some(Variations::CENTRE)
    }
}

//! Writes the lines before the axiom: settings, appearance, constants and declarations.

use std::fmt::{Display, Write};

use super::spelling::Spelling;
use crate::grammar::{
    Action, Appearance, Constant, Grammar, Matching, Options, Organ, OrganGeometry, Season, SeasonalColor, Tropism,
};

struct Lines(String);

impl Lines {
    fn add(&mut self, name: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            // Writing to a string cannot fail.
            let _ = writeln!(self.0, "{name}: {value}");
        }
    }

    fn list(&mut self, name: &str, items: &[String]) {
        self.add(name, (!items.is_empty()).then(|| items.join(" ")));
    }
}

pub(super) fn lines(grammar: &Grammar, options: &Options, spelling: &Spelling) -> String {
    let settings = &grammar.settings;
    let alphabet = &grammar.alphabet;
    let mut lines = Lines(String::new());
    let unless = |value: f64, default: f64| (value != default).then_some(value);
    lines.add("iterations", options.iterations.or(settings.iterations));
    lines.add("angle", options.angle.or(Some(settings.angles[0])));
    lines.add("length", unless(options.length.unwrap_or(settings.length), 1.0));
    lines.add("width", options.width.or(settings.width));
    lines.add("taper", options.taper.or(settings.taper));
    lines.add("seed", options.seed.or(settings.seed));
    let Tropism { direction, strength } = settings.tropism;
    let tropism = (strength != 0.0).then(|| format!("{} {} {} {strength}", direction.x, direction.y, direction.z));
    lines.add("tropism", tropism);
    lines.add("initial turn", unless(settings.initial_turn, 0.0));
    lines.add("initial roll", unless(settings.initial_roll, 0.0));
    lines.add("matching", Some(grammar.productions.matching).filter(|&matching| matching != Matching::Book));
    add_appearance(&mut lines, grammar, spelling);
    lines.list("modules", &spelling.modules);
    lines.list("draw", &spelling.draws);
    lines.list("move", &spelling.moves);
    let sets = [&grammar.productions, &grammar.decomposition, &grammar.homomorphism];
    if sets.iter().flat_map(|set| set.rules.iter()).any(|rule| !rule.context.is_empty()) {
        let ignored = alphabet.symbols().filter(|&symbol| alphabet.ignored[symbol]);
        let mut ignored: Vec<String> = ignored.map(|symbol| spelling.names[symbol].clone()).collect();
        // Before a word, `#` would start a comment.
        ignored.sort_by_key(|name| (name == "#", name.clone()));
        ignored.dedup();
        lines.list("ignore", &ignored);
    }
    let constants = grammar.constants.iter().map(define_line);
    lines.0 + &constants.collect::<String>() + &grammar.program.declarations
}

fn add_appearance(lines: &mut Lines, grammar: &Grammar, spelling: &Spelling) {
    let (appearance, alphabet, default) = (&grammar.appearance, &grammar.alphabet, Appearance::default());
    let changes_color = alphabet.actions.values().any(|action| {
        matches!(action, Action::NextColor { .. } | Action::AddColor { .. } | Action::SetColor(_) | Action::Dot(_))
    });
    let keeps_its_step = alphabet.find("'", 0).is_some_and(|symbol| spelling.names[symbol] == "'");
    let implied = if keeps_its_step { Appearance::palette_for(alphabet) } else { default.palette.clone() };
    let mut implied_bark = default.bark;
    if appearance.palette != implied || appearance.start_color != 0 {
        let palette =
            if changes_color { appearance.palette.clone() } else { vec![appearance.color(appearance.start_color)] };
        (implied_bark.color, implied_bark.twig) = (palette[0], palette[0]);
        lines.list("palette", &palette.iter().map(ToString::to_string).collect::<Vec<_>>());
        lines.add("initial color", Some(appearance.start_color).filter(|&entry| changes_color && entry != 0));
    }
    lines.add("background", Some(appearance.background).filter(|&color| color != default.background));
    lines.add("height", appearance.height);
    lines.add("trunk", appearance.trunk);
    let files = &appearance.bark_textures_text;
    let bark = Some(appearance.bark).filter(|&bark| bark != implied_bark || !files.is_empty());
    lines.add("bark", bark.map(|bark| format!("{} color={} twig={}{files}", bark.kind, bark.color, bark.twig)));
    let at_tips = appearance.tip_organ.map(|index| appearance.organs[index].name.as_str());
    lines.add("leaves", at_tips.or((!appearance.adds_leaves).then_some("none")));
    let is_used = |index: usize| {
        appearance.tip_organ == Some(index) || alphabet.actions.values().any(
            |action| matches!(*action, Action::Organ(own) | Action::SizedOrgan(own, _) if usize::from(own) == index),
        )
    };
    for (_, organ) in
        appearance.organs.iter().enumerate().filter(|&(index, organ)| is_used(index) && !organ.name.is_empty())
    {
        lines.add("organ", Some(describe_organ(organ)));
    }
}

fn describe_organ(organ: &Organ) -> String {
    if *organ == Organ::leaf(&organ.name) {
        return organ.name.clone();
    }
    let spell = |colors: SeasonalColor| match colors {
        SeasonalColor::Colored(color) => color.to_string(),
        SeasonalColor::Turtle => "turtle".into(),
        SeasonalColor::Bare => "bare".into(),
        SeasonalColor::Absent => "none".into(),
    };
    let Organ { name, shape, count, size, seasonal_colors: colors, geometry_text, .. } = organ;
    let summer = colors[Season::Summer as usize];
    let others = Season::ALL
        .iter()
        .map(|&season| (season, colors[season as usize]))
        .filter(|&(season, colors)| colors != summer || season == Season::Winter);
    let seasons: String = others.map(|(season, colors)| format!(" {season}={}", spell(colors))).collect();
    let count =
        if matches!(organ.geometry, OrganGeometry::Sprig(_)) { String::new() } else { format!(" count={count}") };
    format!("{name} shape={shape}{count} size={size} color={}{seasons}{geometry_text}", spell(summer))
}

fn define_line(Constant { name, value, slider, .. }: &Constant) -> String {
    let parts = [
        slider.label.as_ref().map(|label| format!(" label=\"{label}\"")),
        slider.range.map(|[low, high]| format!(" range={low}..{high}")),
        slider.unit.as_ref().map(|unit| format!(" unit=\"{unit}\"")),
        slider.tooltip.as_ref().map(|tooltip| format!(" /* {} */", tooltip.replace("*/", "* /"))),
    ];
    format!("#define {name} {value}{}\n", String::from_iter(parts.into_iter().flatten()))
}

use std::f32::consts::PI;

use super::{Sprig, model::Condition};
use crate::{
    diagnostics::Result,
    grammar::{Grammar, Options, OrganShape, Season},
    plant::Tree,
    turtle::Skeleton,
};

fn grow(grammar: &Grammar, season: Season) -> Result<Tree> {
    let options = Options::default();
    Tree::new(&Skeleton::new(&grammar.derive(&options)?)?, &options.for_tree(season))
}

fn tree(text: &str) -> Result<Tree> {
    grow(&Grammar::parse(text)?, Season::Summer)
}

const TWIG: &str = "
height: 2
organ: leaf shape=fruit size=0.1
organ: twig sprig=S(count)
#define count 4
axiom: F(1.5) ~twig [+(90) ~twig]
decomposition
S(k) : k > 0 -> F(0.1) [+(90) ~leaf] S(k-1)
S(k) -> F(0.1)
";

#[test]
fn a_grammar_draws_its_own_sprig_and_a_change_to_it_shows() {
    assert!(Grammar::parse(TWIG).unwrap().warnings().is_empty());
    let four = tree(TWIG).unwrap();
    assert_eq!((four.cards.len(), four.sprigs.len()), (2, 1));
    let model = &four.sprigs[0].variants.models[0];
    assert_eq!((model.blades.len(), model.stems.len()), (4, 5));
    // Eight discs, each 0.98 of the organ's size across.
    assert!((four.leaf_area() / (8.0 * PI * 0.049 * 0.049) - 1.0).abs() < 0.03, "{}", four.leaf_area());
    assert_ne!(tree(&TWIG.replace("+(90) ~leaf", "+(80) ~leaf")).unwrap().sprigs, four.sprigs);
    assert_eq!(tree(TWIG).unwrap().sprigs, four.sprigs);

    let bare = grow(&Grammar::parse(TWIG).unwrap(), Season::Winter).unwrap();
    assert_eq!((bare.cards.len(), bare.leaf_area()), (2, 0.0));
    assert_eq!(bare.sprigs[0].variants.models[0].stems.len(), 5, "it keeps its own twigs");
}

#[test]
fn a_sprig_that_cannot_be_drawn_is_refused_at_its_line() {
    for (old, new, says) in [
        ("sprig=S(count)", "sprig=Q", "draws nothing"),
        ("[+(90) ~leaf]", "~twig", "can't bear the organ `twig`"),
        ("[+(90) ~leaf]", "@O(1)", "spheres"),
        ("[+(90) ~leaf] S(k-1)", "[S(k-0.3)] S(k-0.3)", "limit of 2,000"),
        ("S(k-1)", "[S(k-0.1)] S(k-0.1)", "limit of 2,000"),
        ("shape=fruit", "shape=twigs count=60", "limit of 2,000"),
        ("sprig=S(count)", "sprig=S(count) picture=a.png", "has no `patch`, `mesh` or `picture`"),
    ] {
        let error = tree(&TWIG.replace(old, new)).unwrap_err();
        assert!(error.message().contains(says) && error.line() == Some(4), "{new}: {error}");
    }
    assert!(tree(&TWIG.replace("S(k-1)", "S(k)")).unwrap_err().line().is_some());
}

#[test]
fn a_sprigs_parameters_may_have_spaces_and_what_it_ignores_is_named() {
    let area = |word: &str| tree(&TWIG.replace("sprig=S(count)", word)).unwrap().leaf_area();
    assert_eq!(area("sprig=S( max(count, 1) )"), area("sprig=S(count)"));
    let warnings = |text: &str| {
        Grammar::parse(text).unwrap().warnings().iter().map(|own| own.message().to_owned()).collect::<Vec<_>>()
    };
    assert!(warnings(TWIG).is_empty());
    for (old, new, says) in
        [("sprig=", "count=5 sprig=", "`count` does nothing"), ("shape=", "color=#ff0000 shape=", "does not show")]
    {
        let said = warnings(&TWIG.replacen(old, new, 1));
        assert!(said.len() == 1 && said[0].contains(says), "{said:?}");
    }
}

#[test]
fn the_leaves_of_built_in_trees_are_life_size_and_some_are_not_healthy() {
    // Metres, with the stalk. An ash's are leaflets.
    for (name, lengths) in [
        ("beech", 0.06..0.1),
        ("oak", 0.07..0.13),
        ("birch", 0.05..0.08),
        ("maple", 0.15..0.3),
        ("ash", 0.06..0.11),
        ("abop-2-7", 0.05..0.12),
    ] {
        let tree = grow(&Grammar::builtin(name).unwrap(), Season::Summer).unwrap();
        let variants = &tree.sprigs[0].variants;
        let scales = tree.cards.iter().map(|card| 2.0 * card.along.length() / variants.bounds.size().y);
        let length = variants.leaf_length * scales.sum::<f32>() / tree.cards.len() as f32;
        assert!(lengths.contains(&length), "{name}: {length}");
        let blades = || variants.models.iter().flat_map(|model| &model.blades);
        let share =
            |condition| blades().filter(|own| own.condition == condition).count() as f32 / blades().count() as f32;
        let senescent = share(Condition::Yellow) + share(Condition::Dead);
        assert!((0.002..0.04).contains(&senescent) && (0.05..0.25).contains(&share(Condition::Eaten)), "{name}");
    }
}

#[test]
fn a_card_covers_what_its_leaves_do_but_for_their_overlaps() {
    for (shape, count) in
        [(OrganShape::Oval, 1), (OrganShape::Palmate, 1), (OrganShape::Lobed, 12), (OrganShape::Narrow, 26)]
    {
        let sprig = Sprig::generated(shape, count);
        let texels = sprig.paint();
        let covered = texels.iter().map(|texel| texel.coverage).sum::<f32>() / texels.len() as f32;
        let least = if count == 1 { 0.97 } else { 0.75 };
        assert!(
            (least..1.15).contains(&(covered / sprig.leaf_density())),
            "{shape}: {covered} {}",
            sprig.leaf_density()
        );
    }
}

#[test]
fn a_polygon_counts_with_its_own_area() {
    let square = tree("height: 2\ntaper: 0\nangle: 90\naxiom: F {.f.-f.-f.}").unwrap();
    assert!((square.leaf_area() - 1.0).abs() < 1e-4, "{}", square.leaf_area());
}

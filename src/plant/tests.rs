use super::*;
use crate::{
    grammar::{Grammar, Options, Season},
    turtle::Skeleton,
};

#[test]
fn tubes_meet_ring_to_ring_or_in_a_sphere() {
    for name in ["oak", "lsys4", "hilbert3d", "knot"] {
        let options = Options::default();
        let skeleton = Skeleton::new(&Grammar::builtin(name).unwrap().derive(&options).unwrap()).unwrap();
        let tree = Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap();
        for tube in &tree.tubes {
            assert!(tube.previous.is_none_or(|before| tree.tubes[before as usize].rings[1] == tube.rings[0]), "{name}");
            let has_sphere = |ring: &Ring| {
                tree.joints.iter().any(|joint| joint.centre == ring.centre && joint.radius == ring.radius)
            };
            assert!(tree.turtle_from_tree.is_none() || tube.rings.iter().all(has_sphere), "{name}");
        }
        assert_eq!(tree.cards.is_empty(), matches!(name, "hilbert3d" | "knot"), "{name}");
    }
}

#[test]
fn a_frond_arches_in_sections_that_stay_joined() {
    let options = Options::default();
    let grammar = Grammar::parse("organ: frond shape=frond\nheight: 1\naxiom: F &(60) ~frond").unwrap();
    let tree =
        Tree::new(&Skeleton::new(&grammar.derive(&options).unwrap()).unwrap(), &options.for_tree(Season::Summer))
            .unwrap();
    let mut cards = tree.cards.clone();
    cards.sort_by_key(|card| card.kind);
    assert_eq!(cards.len(), 3);
    for [lower, upper] in cards.array_windows() {
        assert!((lower.centre + lower.along).distance(upper.centre - upper.along) < 1e-5);
        assert!(upper.along.y < lower.along.y - 0.01);
    }
}

#[test]
fn any_prefix_of_the_enlarged_cards_covers_as_much_as_all() {
    let options = Options::default();
    let skeleton = Skeleton::new(&Grammar::builtin("lily").unwrap().derive(&options).unwrap()).unwrap();
    let tree = Tree::new(&skeleton, &options.for_tree(Season::Summer)).unwrap();
    let covered = |kept: usize| tree.cards[..kept].iter().map(|card| tree.enlarged(card, kept).area()).sum::<f32>();
    for kept in [200, 1000, 3000] {
        assert!((covered(kept) / covered(tree.cards.len()) - 1.0).abs() < 0.1, "{kept}");
    }
}

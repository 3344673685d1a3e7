use super::*;
use crate::{
    grammar::{Grammar, Season},
    options::Options,
    turtle::Skeleton,
};

#[test]
fn tubes_meet_ring_to_ring_or_in_a_sphere() {
    for name in ["oak", "lsys4", "hilbert3d", "knot"] {
        let options = Options::default();
        let skeleton = Skeleton::new(&Grammar::builtin(name).unwrap().derive(&options).unwrap(), &options).unwrap();
        let tree = Tree::new(&skeleton, &options, Season::Summer).unwrap();
        for tube in &tree.tubes {
            assert!(tube.follows.is_none_or(|before| tree.tubes[before as usize].rings[1] == tube.rings[0]), "{name}");
            let has_sphere = |ring: &Ring| {
                tree.joints.iter().any(|joint| joint.centre == ring.centre && joint.radius == ring.radius)
            };
            assert!(tree.turtle_from_tree.is_none() || tube.rings.iter().all(has_sphere), "{name}");
        }
        assert_eq!(tree.cards.is_empty(), matches!(name, "hilbert3d" | "knot"), "{name}");
    }
}

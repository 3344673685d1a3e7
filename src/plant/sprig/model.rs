//! One modelled sprig: its twigs, and its blades with the fold, curl and health of each.

use glam::{Quat, Vec2, Vec3};

use super::{
    blade::{self, Needles},
    texture::{BROWN, GREENS, NEUTRAL_BRIGHTNESS, YELLOW},
};
use crate::{
    grammar::{OrganShape, SprigDrawing, Twig},
    math::random::{Purpose, Rng, hash64},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Healthy,
    Eaten,
    Yellow,
    Dead,
}

/// A leaf, a petal, a fruit, or a shoot with needles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blade {
    pub shape: OrganShape,
    pub base: Vec3,
    pub sprig_from_blade: Quat,
    pub length: f32,
    /// The slope of its halves, up from the midrib.
    pub fold: f32,
    /// How far its tip hangs down, as a share of its length.
    pub curl: f32,
    /// How far its halves turn about the midrib from stalk to tip, as a slope.
    pub twist: f32,
    /// A factor on its brightness.
    pub shade: f32,
    pub condition: Condition,
}

impl Blade {
    /// A blade with a random form and health.
    pub fn new(shape: OrganShape, base: Vec3, sprig_from_blade: Quat, length: f32, rng: &mut Rng) -> Self {
        use OrganShape::*;
        let condition = match (shape, rng.between(0.0, 100.0)) {
            (Blossom | Fruit, _) => Condition::Healthy,
            (_, ..0.5) => Condition::Dead,
            (Needles | Tuft | Frond, _) => Condition::Healthy,
            (_, ..1.2) => Condition::Yellow,
            (_, ..16.0) => Condition::Eaten,
            _ => Condition::Healthy,
        };
        let withering = if condition == Condition::Dead { 2.5 } else { 1.0 };
        Self {
            shape,
            base,
            sprig_from_blade,
            length,
            fold: rng.between(-0.25, 0.5) * withering,
            curl: rng.between(0.02, 0.4) * withering * if shape == Blossom { -1.0 } else { 1.0 },
            twist: rng.between(-0.6, 0.6),
            shade: rng.between(0.87, 1.13),
            condition,
        }
    }

    /// A point of its curved surface in the sprig's space. `flat` is the point of the flat blade of length 1.
    pub fn point(&self, flat: Vec2) -> Vec3 {
        let rise = self.fold * flat.x.abs() + self.twist * flat.x * (flat.y - 0.3) - self.curl * flat.y * flat.y;
        self.base + self.sprig_from_blade * flat.extend(rise) * self.length
    }

    /// The normal of its upper side there. `side` is −1 for the left half, 1 for the right, and 0 for their mean.
    pub fn normal(&self, flat: Vec2, side: f32) -> Vec3 {
        let across = self.fold * side + self.twist * (flat.y - 0.3);
        let along = self.twist * flat.x - 2.0 * self.curl * flat.y;
        self.sprig_from_blade * Vec3::new(-across, -along, 1.0).normalize()
    }

    /// The brightness of a point at which its texture has the brightness `own`.
    pub fn brightness(&self, own: f32) -> f32 {
        match self.condition {
            Condition::Yellow => YELLOW,
            Condition::Dead => BROWN,
            _ if own < GREENS[0] => own,
            _ => (own * self.shade).clamp(GREENS[0], GREENS[1]),
        }
    }
}

/// A twig, or what has the organ's own colour: a frond's rachis, a blade of grass, or a bare twig in winter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stem {
    pub twig: Twig,
    pub brightness: f32,
}

impl Stem {
    pub fn woody(twig: Twig) -> Self {
        Self { twig, brightness: BROWN }
    }

    /// The area of its outline.
    fn area(&self) -> f32 {
        2.0 * self.twig.radius * self.twig.ends[0].distance(self.twig.ends[1])
    }
}

/// The base is at the origin. It extends along +Y and faces +Z.
#[derive(Clone, Debug, Default)]
pub(super) struct SprigModel {
    pub stems: Vec<Stem>,
    pub blades: Vec<Blade>,
    /// Whether its stems are leaves, as those of grass are.
    pub has_leafy_stems: bool,
}

impl SprigModel {
    /// `model_of` gives the model of an organ from its shape, its count and a seed.
    pub fn of_drawing(drawing: &SprigDrawing, variant: u64, model_of: impl Fn(OrganShape, u8, u64) -> Self) -> Self {
        let mut whole = Self { stems: drawing.twigs.iter().copied().map(Stem::woody).collect(), ..Self::default() };
        let mut rng = Rng::new(variant, Purpose::Foliage, [2, 0]);
        for organ in &drawing.organs {
            let place = |point: Vec3| organ.base + organ.sprig_from_organ * point * organ.length;
            let own = model_of(organ.shape, organ.count, rng.bits().into());
            whole.stems.extend(own.stems.iter().map(|stem| Stem {
                twig: Twig { ends: stem.twig.ends.map(place), radius: stem.twig.radius * organ.length },
                ..*stem
            }));
            whole.blades.extend(own.blades.iter().map(|blade| Blade {
                base: place(blade.base),
                sprig_from_blade: organ.sprig_from_organ * blade.sprig_from_blade,
                length: blade.length * organ.length,
                ..*blade
            }));
        }
        whole
    }

    /// Its twigs alone, which then take the organ's colour.
    pub fn without_blades(&self) -> Self {
        let stems = self.stems.iter().map(|stem| Stem { brightness: NEUTRAL_BRIGHTNESS, ..*stem });
        Self { stems: stems.collect(), ..Self::default() }
    }

    /// Every card shows the same model, so that may have no more yellow and dead leaves than a crown has.
    pub fn limit_senescence(&mut self) {
        let allowed = self.blades.len() / 70;
        let is_senescent = |blade: &&mut Blade| {
            blade.shape != OrganShape::Fruit && matches!(blade.condition, Condition::Yellow | Condition::Dead)
        };
        self.blades.iter_mut().filter(is_senescent).skip(allowed).for_each(|own| own.condition = Condition::Healthy);
    }

    /// The one-sided area of its leaves, needles, petals and fruit.
    pub fn leaf_area(&self) -> f32 {
        let blades: f32 = self.blades.iter().map(|own| blade::area(own.shape) * own.length.powi(2)).sum();
        blades + if self.has_leafy_stems { self.stems.iter().map(Stem::area).sum() } else { 0.0 }
    }

    pub fn twig_area(&self) -> f32 {
        if self.has_leafy_stems { 0.0 } else { self.stems.iter().map(Stem::area).sum() }
    }

    /// The size of its typical blade. For a shoot that is about its width, and for bare stems a few times theirs.
    pub fn leaf_length(&self) -> f32 {
        let size = |own: &Blade| match Needles::of(own.shape) {
            Some(_) => own.length * 2.0 * blade::half_width(own.shape),
            None => own.length,
        };
        match self.blades.len() {
            0 => 8.0 * self.stems.iter().map(|stem| stem.twig.radius).sum::<f32>() / self.stems.len().max(1) as f32,
            count => self.blades.iter().map(size).sum::<f32>() / count as f32,
        }
    }

    pub fn hash(&self) -> u64 {
        let stems = self.stems.iter().flat_map(|Stem { twig, .. }| twig.ends[1].extend(twig.radius).to_array());
        let blades = self.blades.iter().flat_map(|blade| {
            blade.point(Vec2::ONE).extend(blade.shape as u8 as f32 + blade.brightness(NEUTRAL_BRIGHTNESS)).to_array()
        });
        stems.chain(blades).map(|number| u64::from(number.to_bits())).fold(0, hash64)
    }
}

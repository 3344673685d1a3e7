//! [`Tree`], and the steps that build one from a skeleton for a season. The renderer and the mesh exporters both read
//! it.

use std::sync::Arc;

use glam::{Affine3A, Vec3, Vec3Swizzles};

use super::{
    TreeOptions,
    cards::{Card, CardKind, Cards, ColorVariation, TriangleAttributes},
    collars, default_foliage, roots,
    sky_visibility::SkyVisibilityGrid,
    sprig::Sprig,
    upright::{AuthorView, UprightTransform},
    wood::{self, Joint, Tube, TubeKind},
};
use crate::{
    diagnostics::{Error, Result, with_commas},
    grammar::{
        Appearance, BREAST_HEIGHT, BarkKind, BarkTextures, Grammar, Options, Organ, OrganShape, Season, SeasonalColor,
        Texture, Units,
    },
    math::{
        Aabb, Color,
        random::{Purpose, Rng, hash01},
    },
    platform::FilesRead,
    turtle::{Leaf, ShadowGrid, ShapeOptions, ShapedSkeleton, Skeleton},
};

/// The height in metres of a tree whose grammar gives none.
pub(crate) const DEFAULT_HEIGHT: f32 = 15.0;
/// The most parts of a skeleton that is made into a tree.
const MAX_PARTS: usize = 4_000_000;

/// A plant with tapering limbs, bark and leaves: in metres, with +Y up and the foot of its trunk at the origin.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) name: String,
    pub(crate) files: Arc<FilesRead>,
    pub(crate) tubes: Vec<Tube>,
    pub(crate) joints: Vec<Joint>,
    /// Ordered so that any prefix is a fair sample of the crown, which is how LODs are made.
    pub(crate) cards: Vec<Card>,
    pub(crate) sprigs: Vec<Sprig>,
    pub(crate) triangle_attributes: Vec<TriangleAttributes>,
    /// See [`Cards::priorities`].
    pub(crate) priorities: Vec<f32>,
    pub(crate) textures: Vec<Texture>,
    pub(crate) bark: BarkKind,
    pub(crate) bark_textures: Option<BarkTextures>,
    pub(crate) season: Season,
    /// The litter under the tree, which is the same in every season.
    pub(crate) litter: Option<Litter>,
    pub(crate) min: Vec3,
    pub(crate) max: Vec3,
    /// The farthest that any part is from the Y axis.
    pub(crate) radius: f32,
    /// The distance from the Y axis within which 90% of the limbs end. It is the same in every season.
    pub(crate) spread: f32,
    /// The height of the shaped skeleton, which is the same in every season.
    pub(crate) wood_height: f32,
    /// The transform back to the turtle's units and origin, if the exact geometry was asked for.
    pub(crate) turtle_from_tree: Option<Affine3A>,
    /// The light that the tree grew in, with the transform from the tree's metres to that grid's turtle units.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(super) shadow_grid: Option<(Arc<ShadowGrid>, Affine3A)>,
    pub(crate) upright: UprightTransform,
    /// The view of a cpfg model's author, in the tree's metres.
    pub(crate) author_view: Option<AuthorView>,
}

/// What a tree drops on the forest floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Litter {
    /// Broad leaves, with their autumn colour.
    Leaves(Color),
    Needles,
}

impl Litter {
    fn of(organ: &Organ) -> Option<Self> {
        match (organ.shape, organ.seasonal_colors[Season::Autumn as usize]) {
            (OrganShape::Needles | OrganShape::Tuft, _) => Some(Self::Needles),
            (OrganShape::Blossom | OrganShape::Fruit | OrganShape::Twigs | OrganShape::Blades, _) => None,
            _ if !organ.geometry.is_sprig() => None,
            (_, SeasonalColor::Colored(color)) => Some(Self::Leaves(color)),
            _ => None,
        }
    }
}

/// Everything that a [`Tree`] depends on besides its skeleton.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeParams {
    pub shape: ShapeOptions,
    /// The height in metres. `None` takes the grammar's height, or the height that the tree has grown to.
    pub height: Option<f32>,
    /// A factor on the height.
    pub scale: f32,
    pub season: Season,
    /// Another tree's transform to use instead of this tree's own, so that the steps of an animation share one scale.
    pub upright: Option<UprightTransform>,
}

impl TreeParams {
    /// The parameters of a tree outside a forest.
    pub(super) fn standalone(skeleton: &Skeleton, options: &TreeOptions, upright: Option<UprightTransform>) -> Self {
        let taper = options.taper.map(|taper| taper as f32);
        let seed = skeleton.source.seed;
        Self {
            shape: ShapeOptions { taper, deepen: !options.keep_flat, in_forest: false, seed },
            height: None,
            scale: options.scale as f32,
            season: options.season,
            upright,
        }
    }

    pub(super) fn height(&self, appearance: &Appearance, upright: UprightTransform) -> f32 {
        self.scale
            * self
                .height
                .or(appearance.height)
                .or(appearance.life.is_some().then_some(upright.size))
                .unwrap_or(DEFAULT_HEIGHT)
    }
}

impl Grammar {
    /// The scale that makes the grammar's tree `height` metres high. A grammar with a `life` is measured at the age in
    /// `options`.
    pub(crate) fn scale_to(&self, height: f64, options: &Options) -> Result<f64> {
        Ok(height
            / match &self.appearance.life {
                Some(life) => life.height.at(self.age(options)? as f64).max(0.05),
                None => self.appearance.height.unwrap_or(DEFAULT_HEIGHT).into(),
            })
    }
}

impl Tree {
    /// Makes a tree of any skeleton: upright, with depth, tapered, with leaves if it has none, and as high as its
    /// grammar says or has grown, or else 15 m. [`TreeOptions::taper`] and [`TreeOptions::keep_flat`] limit those changes.
    pub fn new(skeleton: &Skeleton, options: &TreeOptions) -> Result<Self> {
        Self::with_upright(None, skeleton, options)
    }

    /// Like [`Tree::new`], but placed and scaled by `upright` if that is given.
    pub(crate) fn with_upright(
        upright: Option<UprightTransform>,
        skeleton: &Skeleton,
        options: &TreeOptions,
    ) -> Result<Self> {
        if let Some(taper) = options.taper.filter(|taper| !(0.0..=2.0).contains(taper)) {
            return Err(Error::input(format!("the taper must be from 0 to 2, not {taper}")));
        }
        Self::with_params(skeleton, TreeParams::standalone(skeleton, options, upright))
    }

    pub(crate) fn with_params(skeleton: &Skeleton, params: TreeParams) -> Result<Self> {
        let appearance = &skeleton.source.appearance;
        check_part_count(skeleton)?;
        let mut shaped = ShapedSkeleton::new(skeleton, params.shape);
        let upright = params.upright.unwrap_or_else(|| {
            UprightTransform::of(
                &shaped,
                skeleton.source.camera.filter(|_| !params.shape.in_forest),
                appearance.background,
            )
        });
        if skeleton.source.units == Units::Screen {
            // Widths in screen pixels are relative to the view, which is fitted to `upright.size`.
            let factor = upright.size / shaped.size();
            shaped.limbs.iter_mut().for_each(|limb| limb.radii = limb.radii.map(|radius| radius * factor));
        }
        let height = params.height(appearance, upright);
        let tree_from_turtle = upright.apply(&mut shaped, height);
        let mut rng = Rng::new(params.shape.seed, Purpose::Foliage, [0; 2]);
        let mut organs = appearance.organs.clone();
        let has_own_leaves = !(shaped.leaves.is_empty() && shaped.polygons.is_empty() && shaped.triangles.is_empty());
        if let Some(index) = appearance.tip_organ {
            let tips = default_foliage::leaves_at_tips(&shaped, &mut rng);
            shaped.leaves.extend(tips.into_iter().map(|leaf| Leaf {
                organ: index as u8,
                size: leaf.size * organs[index].size,
                ..leaf
            }));
        } else if !has_own_leaves && appearance.adds_leaves && (shaped.taper > 0.0 || params.shape.in_forest) {
            shaped.leaves = default_foliage::leaves_at_tips(&shaped, &mut rng);
            organs = vec![default_foliage::organ(&shaped.leaves)];
        }
        if let Some(color) = appearance.leaf_color {
            organs.iter_mut().for_each(|organ| organ.recolor_leaves(color));
        }
        let mut wood = wood::build(&shaped, appearance, height);
        if shaped.taper != 0.0 {
            let mut rng = Rng::new(params.shape.seed, Purpose::Foliage, [1, 0]);
            roots::flare(&mut wood.tubes, params.shape.in_forest, &mut rng);
            collars::add(&mut wood.tubes);
        }
        wood.add_spheres(&shaped, appearance);
        // A leaf keeps its colour from year to year.
        let vary = |index: usize| match skeleton.identities.leaves.get(index) {
            Some(&identity) => ColorVariation::new([0, 1].map(|which| hash01(identity, which))),
            None => ColorVariation::new([(); 2].map(|()| rng.unit() as f32)),
        };
        let Cards { cards, sprigs, triangle_attributes, priorities } =
            Cards::new(&shaped, &organs, appearance, params.season, vary);
        let keeps_turtle_units =
            shaped.taper == 0.0 && !appearance.is_species() && params.scale == 1.0 && !params.shape.in_forest;
        let mut tree = Self {
            name: skeleton.source.name.clone(),
            files: skeleton.source.files.clone(),
            tubes: wood.tubes,
            joints: wood.joints,
            cards,
            sprigs,
            triangle_attributes,
            priorities,
            textures: appearance.textures.clone(),
            bark: if shaped.taper == 0.0 && appearance.bark.kind == BarkKind::Furrowed {
                BarkKind::Smooth
            } else {
                appearance.bark.kind
            },
            bark_textures: appearance.bark_textures.clone(),
            season: params.season,
            litter: shaped.leaves.iter().find_map(|leaf| Litter::of(&organs[usize::from(leaf.organ)])),
            min: Vec3::ZERO,
            max: Vec3::ZERO,
            radius: 0.0,
            spread: spread(&shaped, height),
            wood_height: shaped.bounds.max.y,
            shadow_grid: skeleton.shadow_grid.clone().map(|grid| (grid, tree_from_turtle.inverse())),
            upright,
            author_view: upright.author_view_in_metres(height),
            turtle_from_tree: keeps_turtle_units.then(|| tree_from_turtle.inverse()),
        };
        tree.update_bounds();
        tree.compute_sky_visibility();
        tree.upright =
            params.upright.unwrap_or(UprightTransform { height: tree.height(), radius: tree.radius, ..upright });
        Ok(tree)
    }

    /// The height from the ground to the tree's top, in metres.
    pub fn height(&self) -> f32 {
        self.max.y
    }

    /// The one-sided area of its leaves, needles, polygons and other organs in this season, in square metres.
    pub fn leaf_area(&self) -> f32 {
        let area = |card: &Card| match self.sprig(card) {
            Some(sprig) => card.area() * sprig.leaf_density(),
            None if self.attributes(card).is_some_and(|own| own.is_scenery) => 0.0,
            None => card.plant_area(),
        };
        self.cards.iter().map(area).fold(0.0, |sum, area| sum + f64::from(area)) as f32
    }

    /// `None` unless `card` stands for a sprig.
    pub(crate) fn sprig(&self, card: &Card) -> Option<&Sprig> {
        if let CardKind::Sprig { index, .. } = card.kind { Some(&self.sprigs[usize::from(index)]) } else { None }
    }

    /// Whether any card is a mesh triangle or shows one of the user's images.
    pub(crate) fn has_custom_cards(&self) -> bool {
        !self.priorities.is_empty()
    }

    /// `None` unless `card` is a mesh triangle.
    pub(crate) fn attributes(&self, card: &Card) -> Option<&TriangleAttributes> {
        if let CardKind::MeshTriangle(index) = card.kind {
            Some(&self.triangle_attributes[index as usize])
        } else {
            None
        }
    }

    pub(crate) fn texture(&self, card: &Card) -> Option<&Texture> {
        let entry = if let CardKind::Image(entry) = card.kind { entry } else { self.attributes(card)?.texture? };
        self.textures.get(usize::from(entry))
    }

    /// The card's colour in linear RGB, times its texture's mean colour if it has one.
    pub(crate) fn mean_color(&self, card: &Card) -> Vec3 {
        card.color.linear() * self.texture(card).map_or(Vec3::ONE, Texture::mean)
    }

    /// `card` enlarged to make up for the cards after the first `kept`, which a LOD leaves out. It is for a tree that
    /// [has custom cards](Self::has_custom_cards).
    #[cfg(test)]
    pub(crate) fn enlarged(&self, card: &Card, kept: usize) -> Card {
        match self.priorities.get(kept).map(|least| least / card.area().max(f32::MIN_POSITIVE)) {
            Some(factor @ 1.0..) => card.enlarged(factor),
            _ => *card,
        }
    }

    /// The radius of the trunk where it meets the ground.
    pub(crate) fn foot_radius(&self) -> f32 {
        self.tubes.first().map_or(0.0, |trunk| 1.6 * trunk.rings[0].radius)
    }

    /// For each tube, whether it is a part of the trunk: of the stem that starts at the foot, or of a fork that is at least
    /// half as thick as that.
    pub(crate) fn trunk_tubes(&self) -> Vec<bool> {
        let thick = 0.5 * self.tubes.first().map_or(0.0, |foot| foot.rings[0].radius);
        let mut is_trunk = Vec::with_capacity(self.tubes.len());
        for tube in &self.tubes {
            let continues = tube.previous.is_some_and(|before| is_trunk.get(before as usize) == Some(&true));
            is_trunk.push(continues || (tube.kind == super::TubeKind::Limb && tube.rings[0].radius >= thick));
        }
        is_trunk
    }

    /// The diameter at breast height of the thickest stem, in metres; 0 if the tree is lower than that.
    pub(crate) fn diameter(&self) -> f32 {
        let at_breast = |&Tube { rings: [low, high], .. }: &Tube| {
            let t = (BREAST_HEIGHT - low.centre.y) / (high.centre.y - low.centre.y);
            (0.0..=1.0).contains(&t).then_some(2.0 * (low.radius + (high.radius - low.radius) * t))
        };
        self.tubes.iter().filter(|tube| tube.kind == TubeKind::Limb).filter_map(at_breast).fold(0.0, f32::max)
    }

    pub(super) fn update_bounds(&mut self) {
        let tubes = self.tubes.iter().filter(|tube| tube.kind != TubeKind::Collar);
        let rings = tubes.flat_map(|tube| tube.rings).map(|ring| (ring.centre, ring.radius));
        let joints = self.joints.iter().map(|joint| (joint.centre, joint.radius));
        let cards = self.cards.iter().flat_map(|card| {
            let is_mesh_triangle = matches!(card.kind, CardKind::MeshTriangle(_));
            let corners =
                card.corners().into_iter().take(if is_mesh_triangle { 3 } else { 0 }).map(|corner| (corner, 0.0));
            corners.chain((!is_mesh_triangle).then(|| (card.centre, card.along.length().max(card.across.length()))))
        });
        let mut bounds = Aabb { min: Vec3::splat(-0.01), max: Vec3::splat(0.01) };
        self.radius = 0.01;
        for (centre, radius) in rings.chain(joints).chain(cards) {
            bounds = bounds.union(Aabb { min: centre - radius, max: centre + radius });
            self.radius = self.radius.max(centre.xz().length() + radius);
        }
        self.min = bounds.min;
        self.max = bounds.max;
    }

    fn compute_sky_visibility(&mut self) {
        let grid = SkyVisibilityGrid::new(&self.cards, self.min, self.max);
        for card in &mut self.cards {
            let visibility = grid.at(card.centre);
            card.sky_visibility = visibility.sky_visibility;
            card.bent_normal = visibility.bent_normal;
        }
        for joint in &mut self.joints {
            joint.sky_visibility = grid.at(joint.centre).sky_visibility;
        }
        for tube in &mut self.tubes {
            tube.sky_visibility = grid.at(tube.rings[0].centre.midpoint(tube.rings[1].centre)).sky_visibility;
        }
    }
}

fn check_part_count(skeleton: &Skeleton) -> Result<()> {
    let name = &skeleton.source.name;
    if skeleton.expanded_part_count() > MAX_PARTS {
        let message = format!(
            "{name} has {} parts, and a tree can have {}",
            with_commas(skeleton.expanded_part_count()),
            with_commas(MAX_PARTS)
        );
        return Err(Error::limit(message).help("use fewer iterations, or the 2D mode"));
    }
    Ok(())
}

/// The distance from the Y axis within which 90% of the limbs end.
fn spread(shaped: &ShapedSkeleton, height: f32) -> f32 {
    let mut distances: Vec<f32> =
        shaped.limbs.iter().map(|limb| limb.end.xz().length()).chain([0.05 * height]).collect();
    let percentile_90 = distances.len() * 9 / 10;
    *distances.select_nth_unstable_by(percentile_90, f32::total_cmp).1
}

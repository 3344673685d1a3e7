//! What a grammar says about its appearance: palette, organs, bark and size.

use std::sync::Arc;

use glam::Vec3;

use super::{Action, Alphabet, Life, SprigDefinition, Template, Texture, Triangle};
use crate::{
    diagnostics::named_enum,
    math::{Aabb, Color},
};

named_enum! {
    /// The time of year in which trees and land are shown.
    #[derive(Default)]
    pub enum Season as "season" {
        /// Blossom and young leaves.
        Spring = "spring",
        /// Full green.
        #[default]
        Summer = "summer",
        /// Turned leaves.
        Autumn = "autumn",
        /// Bare broadleaves and snow.
        Winter = "winter",
    }
}

named_enum! {
    /// The outline of an organ's leaves, or what else it is made of.
    pub(crate) enum OrganShape as "organ shape" {
        Oval = "oval",
        Lobed = "lobed",
        Toothed = "toothed",
        Heart = "heart",
        Narrow = "narrow",
        Needles = "needles",
        Tuft = "tuft",
        Frond = "frond",
        Blossom = "blossom",
        Fruit = "fruit",
        Twigs = "twigs",
        Blades = "blades",
        Palmate = "palmate",
        Lanceolate = "lanceolate",
    }
}

named_enum! {
    pub(crate) enum BarkKind as "kind of bark" {
        Furrowed = "furrowed",
        Papery = "papery",
        Plated = "plated",
        Scaly = "scaly",
        Banded = "banded",
        Smooth = "smooth",
    }
}

/// How an organ looks in one season.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SeasonalColor {
    Colored(Color),
    /// The turtle's current colour.
    Turtle,
    /// Only its twigs remain.
    Bare,
    Absent,
}

/// An organ's geometry. It extends along +Y and faces +Z.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum OrganGeometry {
    /// Our own sprig for its [`OrganShape`] and count.
    Generated,
    /// A sprig that the grammar draws.
    Sprig(Arc<SprigDefinition>),
    /// A card with an entry of [`Appearance::textures`] on it.
    Textured(u8),
    /// A mesh or a patch. The bounding box includes the origin.
    Triangles { triangles: Arc<[Triangle]>, bounds: Aabb<Vec3> },
}

/// The number of triangles in these organs' meshes and patches. A mesh that several share counts once.
pub(crate) fn triangle_count<'a>(organs: impl Iterator<Item = &'a Organ>) -> usize {
    let lists = organs.map(|organ| organ.geometry.triangles()).map(|mesh| (mesh.as_ptr(), mesh.len()));
    lists.collect::<std::collections::BTreeMap<_, _>>().values().sum()
}

impl OrganGeometry {
    pub fn of(triangles: Arc<[Triangle]>) -> Self {
        let bounds = Aabb::default().including(triangles.iter().flat_map(Triangle::positions));
        Self::Triangles { triangles, bounds }
    }

    /// Whether it is made of our leaves and twigs, and not of the user's triangles or images.
    pub fn is_sprig(&self) -> bool {
        matches!(self, Self::Generated | Self::Sprig(_))
    }

    /// The triangles of a mesh or a patch. A card has none.
    pub fn triangles(&self) -> &[Triangle] {
        if let Self::Triangles { triangles, .. } = self { triangles } else { &[] }
    }

    /// Points that bound the organ at a size of 1: the corners of its bounding box, or the two ends of a card.
    pub fn extremes(&self) -> impl Iterator<Item = Vec3> + use<> {
        let (Aabb { min, max }, count) = match self {
            Self::Triangles { bounds, .. } => (*bounds, 8),
            Self::Sprig(sprig) => (Aabb { min: Vec3::ZERO, max: Vec3::Y * sprig.length() }, 2),
            Self::Generated | Self::Textured(_) => (Aabb { min: Vec3::ZERO, max: Vec3::Y }, 2),
        };
        (0..count).map(move |bits| Vec3::select(glam::BVec3::new(bits & 2 > 0, bits & 1 > 0, bits & 4 > 0), max, min))
    }
}

/// A leaf, flower, fruit or other part that the turtle places whole.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Organ {
    pub name: String,
    pub geometry: OrganGeometry,
    /// The properties that define its geometry, as text in our notation, for writing the grammar out.
    pub geometry_text: String,
    pub shape: OrganShape,
    /// How many leaves, flowers or shoots one organ carries.
    pub count: u8,
    /// Its length at a parameter of 1, in turtle units.
    pub size: f32,
    /// Indexed by [`Season`].
    pub seasonal_colors: [SeasonalColor; 4],
}

impl Organ {
    pub const GREEN: Color = Color::hex(0x405136);

    /// A single green leaf that turns in autumn and falls in winter.
    pub fn leaf(name: &str) -> Self {
        let [spring, summer, autumn] =
            [Color::hex(0x60753b), Self::GREEN, Color::hex(0xc08a2a)].map(SeasonalColor::Colored);
        Self {
            name: name.into(),
            geometry: OrganGeometry::Generated,
            geometry_text: String::new(),
            shape: OrganShape::Oval,
            count: 1,
            size: 1.0,
            seasonal_colors: [spring, summer, autumn, SeasonalColor::Absent],
        }
    }

    /// Gives foliage this `color` in spring and summer, and in any season in which it has its summer colour. Flowers and
    /// fruit keep theirs.
    pub fn recolor_leaves(&mut self, color: Color) {
        let summer = self.seasonal_colors[Season::Summer as usize];
        let is_foliage = !matches!(self.shape, OrganShape::Blossom | OrganShape::Fruit | OrganShape::Twigs);
        for (&season, own) in Season::ALL.iter().zip(&mut self.seasonal_colors) {
            let is_in_leaf = matches!(own, SeasonalColor::Colored(_) | SeasonalColor::Turtle);
            if is_foliage && is_in_leaf && (season == Season::Spring || *own == summer) {
                *own = SeasonalColor::Colored(color);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bark {
    pub kind: BarkKind,
    pub color: Color,
    /// The colour that thin wood tends to.
    pub twig: Color,
}

/// A user's own images of bark. They repeat around a limb and along it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BarkTextures {
    pub color: Texture,
    /// In tangent space, with green pointing up the image.
    pub normal: Option<Texture>,
    /// Its green channel is read, which suits both a grey image and glTF's packing.
    pub roughness: Option<Texture>,
}

impl BarkTextures {
    pub fn all(&self) -> impl Iterator<Item = &Texture> {
        [&self.color].into_iter().chain(&self.normal).chain(&self.roughness)
    }
}

impl Default for Bark {
    fn default() -> Self {
        Self { kind: BarkKind::Furrowed, color: Color::hex(0x6b5a48), twig: Color::hex(0x54432f) }
    }
}

const PAPER: Color = Color::hex(0xfcfbf7);

/// The colours, organs, textures, bark and size of a grammar's plant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Appearance {
    /// Never empty, and at most 512 colours.
    pub palette: Vec<Color>,
    pub start_color: u16,
    pub background: Color,
    pub organs: Vec<Organ>,
    pub textures: Vec<Texture>,
    /// The bark of the wood that is drawn in the starting colour.
    pub bark: Bark,
    /// With these, the bark's colours are what they are tinted to on average.
    pub bark_textures: Option<BarkTextures>,
    /// The properties that name them, as text in our notation.
    pub bark_textures_text: String,
    /// The colour that a scene gives the leaves, in place of the organs' own.
    pub leaf_color: Option<Color>,
    /// The plant's height in metres.
    pub height: Option<f32>,
    /// The trunk's diameter at that height, in metres.
    pub trunk: Option<f32>,
    /// The species' growth curves. With them, a turtle unit is a metre, and the file's widths are used unchanged.
    pub life: Option<Arc<Life>>,
    /// Whether a grammar with no leaves of its own gets some.
    pub adds_leaves: bool,
    /// An organ to put at the tips in place of those, whatever else the grammar draws.
    pub tip_organ: Option<usize>,
    /// Whether a sphere closes the gap where two segments meet.
    pub has_joints: bool,
}

impl Appearance {
    /// The palette for a file that gives none. A grammar that only steps through its colours with `'`, as those in *The
    /// Algorithmic Beauty of Plants* do, gets wood, young shoots, and then a cycle of greens.
    pub fn palette_for(alphabet: &Alphabet) -> Vec<Color> {
        const STEMS: [u32; 3] = [0x4a3826, 0x504a27, 0x4a5a26];
        const GREENS: [u32; 8] = [0x3d6b27, 0x467a29, 0x4f8a2b, 0x5c962f, 0x6aa233, 0x5c962f, 0x4f8a2b, 0x467a29];
        let picks = |symbol| match alphabet.actions[symbol] {
            Action::NextColor { .. } => alphabet.arities[symbol] > 0,
            action => matches!(action, Action::SetColor(_) | Action::AddColor { .. }),
        };
        match alphabet.find("'", 0).is_some() && !alphabet.symbols().any(picks) {
            true => STEMS.into_iter().chain(GREENS.into_iter().cycle()).take(256).map(Color::hex).collect(),
            false => Self::default().palette,
        }
    }

    /// Whether the author has given the plant a size, and so has chosen its proportions too.
    pub fn is_species(&self) -> bool {
        self.height.is_some() || self.life.is_some()
    }

    /// The words that its organs' sprigs grow from.
    pub fn sprig_words(&self) -> impl Iterator<Item = &Template> {
        self.organs.iter().filter_map(|organ| match &organ.geometry {
            OrganGeometry::Sprig(sprig) => Some(&sprig.word),
            _ => None,
        })
    }

    pub fn color(&self, index: u16) -> Color {
        self.palette[usize::from(index) % self.palette.len()]
    }
}

impl Default for Appearance {
    fn default() -> Self {
        // Wood, then greens, so that the book's habit of stepping the colour toward the tips gives foliage.
        let palette = [
            0x4a3826, 0x3d6b27, 0x4f8a2b, 0x6aa233, 0x8db53c, 0x2f7d4f, 0x5c8f3a, 0xd9a621, 0xc8552d, 0xb5365a,
            0x3b6fb5,
        ];
        Self {
            palette: palette.map(Color::hex).into(),
            start_color: 0,
            background: PAPER,
            organs: Vec::new(),
            textures: Vec::new(),
            bark: Bark::default(),
            bark_textures: None,
            bark_textures_text: String::new(),
            leaf_color: None,
            height: None,
            trunk: None,
            life: None,
            adds_leaves: true,
            tip_organ: None,
            has_joints: true,
        }
    }
}

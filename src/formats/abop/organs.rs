//! Reads `organ:`: a leaf, flower or fruit that we generate, or that the user supplies as a sprig's word, patches, an
//! image or a mesh.

use std::sync::Arc;

use glam::DVec3;

use super::{Reader, keys::Key, statement::Statement};
use crate::{
    diagnostics::{Error, Result, with_commas},
    formats::{
        meshes::{self, MAX_TOTAL_TRIANGLES, MeshFile},
        text::Text,
        textures,
    },
    grammar::{
        Material, Organ, OrganGeometry, OrganShape, Season, SeasonalColor, SprigDefinition, TokenKind, Triangle,
        spline::bezier, triangle_count,
    },
    math::Color,
};

pub(super) const PROPERTIES: [&str; 12] =
    ["shape", "count", "size", "color", "spring", "summer", "autumn", "winter", "patch", "mesh", "picture", "sprig"];
const MAX_ORGAN_COUNT: f64 = 60.0;

/// Quadrilaterals along each side of a patch.
const PATCH_SUBDIVISIONS: u16 = 6;

/// The values of the properties that replace an organ's generated shape.
#[derive(Default)]
struct CustomGeometry<'a> {
    patch: Option<Text<'a>>,
    mesh: Option<Text<'a>>,
    picture: Option<Text<'a>>,
    sprig: Option<Text<'a>>,
}

impl Reader<'_> {
    /// Makes an organ's name known, so that words above its declaration can use it.
    pub(super) fn declare_organ(&mut self, value: Text) -> Result<()> {
        let organs = &self.builder.appearance.organs;
        let Some(name) = value.words().next().filter(|name| name.is_name()) else {
            let error = self.builder.error(value, "an organ needs a name");
            return Err(error.help("write it like `organ: leaf shape=oval size=0.3 color=#4f7a28`"));
        };
        if organs.iter().any(|organ| organ.name == name.str) {
            return Err(self.builder.error(name, format!("the organ {} is declared twice", name.quoted())));
        }
        self.builder.mark(name, TokenKind::Module);
        self.add_organ(name)
    }

    pub(super) fn add_organ(&mut self, name: Text) -> Result<()> {
        if self.builder.appearance.organs.len() == usize::from(u8::MAX) {
            return Err(self.builder.error(name, "a grammar can have at most 255 organs"));
        }
        self.builder.appearance.organs.push(Organ::leaf(&name));
        Ok(())
    }

    pub(super) fn organ(&mut self, mut value: Text) -> Result<()> {
        value = value.trim();
        let mut organ = Organ::leaf(&value.take_while(|letter| !letter.is_whitespace()));
        let (mut color, mut seasons, mut custom) = (None, [None; 4], CustomGeometry::default());
        let mut count = None;
        for property in self.properties(value, &PROPERTIES)? {
            match property.name {
                "shape" => organ.shape = self.choice(property.value)?,
                "count" => match self.number(property.value)? {
                    number @ 1.0..=MAX_ORGAN_COUNT => (organ.count, count) = (number as u8, Some(property.value)),
                    _ => {
                        let message = format!("`count` must be from 1 to {MAX_ORGAN_COUNT}");
                        return Err(self.builder.error(property.value, message));
                    }
                },
                "size" => organ.size = self.number(property.value)? as f32,
                "color" => color = Some(self.seasonal_color(property.value)?),
                "patch" => {
                    custom.patch = Some(property.value);
                    organ.geometry_text += &format!(" patch={}", self.scope(&[]).in_our_notation(property.value));
                }
                "sprig" => {
                    custom.sprig = Some(property.value);
                    organ.geometry_text += &format!(" sprig={}", self.scope(&[]).in_our_notation(property.value));
                }
                name @ ("mesh" | "picture") => {
                    let file = if name == "mesh" { &mut custom.mesh } else { &mut custom.picture };
                    *file = Some(property.value);
                    organ.geometry_text += &format!(" {name}={}", property.value.str);
                }
                season => seasons[season.parse::<Season>()? as usize] = Some(self.seasonal_color(property.value)?),
            }
        }
        if let (Some(count), Some(_)) = (count, custom.sprig) {
            let warning = Error::input("`count` does nothing here: the sprig's word says how many leaves it has");
            self.builder.warn(&count.span(), warning);
        }
        organ.geometry = self.form(custom)?;
        if triangle_count(self.builder.appearance.organs.iter().chain([&organ])) > MAX_TOTAL_TRIANGLES {
            let message =
                format!("the organs have more than the limit of {} triangles in all", with_commas(MAX_TOTAL_TRIANGLES));
            return Err(Error::limit(message).at(self.builder.source.place(&value.before('\n').span())));
        }
        let is_colored = |triangle: &Triangle| {
            triangle.material.texture.is_some() || triangle.material.colors[0].or(triangle.material.tint).is_some()
        };
        if matches!(organ.geometry, OrganGeometry::Textured(_)) || organ.geometry.triangles().iter().any(is_colored) {
            color = color.or(Some(SeasonalColor::Colored(Color::WHITE)));
        }
        let evergreen = matches!(organ.shape, OrganShape::Needles | OrganShape::Tuft | OrganShape::Twigs);
        if let Some(color) = color.or(evergreen.then_some(SeasonalColor::Colored(Organ::GREEN))) {
            organ.seasonal_colors = [color; 4];
        }
        if !evergreen {
            let has_twigs = organ.count > 1 || matches!(organ.geometry, OrganGeometry::Sprig(_));
            organ.seasonal_colors[Season::Winter as usize] =
                if has_twigs { SeasonalColor::Bare } else { SeasonalColor::Absent };
        }
        for (seasonal_color, stated) in organ.seasonal_colors.iter_mut().zip(seasons) {
            *seasonal_color = stated.unwrap_or(*seasonal_color);
        }
        if let Some(declared) = self.builder.appearance.organs.iter_mut().find(|declared| declared.name == organ.name) {
            *declared = organ;
        }
        Ok(())
    }

    fn seasonal_color(&self, text: Text) -> Result<SeasonalColor> {
        self.builder.mark(text, TokenKind::Choice);
        match text.to_lowercase().as_str() {
            "none" => Ok(SeasonalColor::Absent),
            "bare" => Ok(SeasonalColor::Bare),
            "turtle" => Ok(SeasonalColor::Turtle),
            _ => self
                .color(text)
                .map(SeasonalColor::Colored)
                .map_err(|error| error.help("write a colour like `#4f7a28`, or `turtle`, `bare` or `none`")),
        }
    }

    fn patches(&self, written: Text, material: Material) -> Result<Vec<Triangle>> {
        const MAX_PATCHES: usize = 2000;
        let mut rest = written;
        let points: Vec<DVec3> = self.points::<3>(&mut rest)?.into_iter().map(|(point, _)| point.into()).collect();
        let (patches, odd) = points.as_chunks();
        if !(1..=MAX_PATCHES).contains(&patches.len()) || !odd.is_empty() || !rest.trim().is_empty() {
            let message = format!("a patch is 16 points, and here are {}", points.len());
            let error = self.builder.error(written.before('\n'), message);
            return Err(error.help(format!("give four rows of four, like `(0,0,0)`, from the stalk to the tip; up to {MAX_PATCHES} patches may follow one another")));
        }
        Ok(patches
            .iter()
            .flat_map(|points| Triangle::patch(points, bezier, [PATCH_SUBDIVISIONS; 2], material))
            .collect())
    }

    fn form(&mut self, CustomGeometry { patch, mesh, picture, sprig }: CustomGeometry) -> Result<OrganGeometry> {
        if let Some(word) = sprig {
            if let Some(other) = patch.or(mesh).or(picture) {
                return Err(self.builder.error(other, "an organ with a `sprig` has no `patch`, `mesh` or `picture`"));
            }
            let word = self.word(word.trim_matches(&['"']), &[])?;
            return Ok(OrganGeometry::Sprig(Arc::new(SprigDefinition::new(word))));
        }
        let source = self.builder.source;
        let locate = |name: Text| {
            let span = name.span();
            move |error: Error| error.at(source.place(&span))
        };
        let [mesh, picture] = [mesh, picture].map(|name| name.map(|name| name.trim_matches(&['"'])));
        let picture = picture.map(|name| self.texture(name).map_err(locate(name))).transpose()?;
        let triangles = match (patch, mesh) {
            (Some(_), Some(name)) => {
                return Err(self.builder.error(name, "an organ is a `patch` or a `mesh`, and not both"));
            }
            (Some(points), None) => self.patches(points, Material { texture: picture, ..Material::default() })?.into(),
            (None, Some(name)) => self.mesh(name, picture).map_err(locate(name))?,
            (None, None) => return Ok(picture.map_or(OrganGeometry::Generated, OrganGeometry::Textured)),
        };
        Ok(OrganGeometry::of(triangles))
    }

    fn texture(&mut self, name: Text) -> Result<u8> {
        textures::add(&name, textures::read(&name, self.folder)?, &mut self.builder.appearance.textures)
    }

    /// Loads a mesh, and remaps its texture indices to the grammar's. A `picture` overrides all its materials.
    fn mesh(&mut self, name: Text, picture: Option<u8>) -> Result<Arc<[Triangle]>> {
        let key = (self.folder.path(&name)?, picture);
        if let Some(triangles) = self.meshes.get(&key) {
            return Ok(triangles.clone());
        }
        let MeshFile { mut triangles, textures, warnings } = meshes::read(&name, self.folder)?;
        warnings.into_iter().filter(|_| picture.is_none()).for_each(|warning| self.builder.warn(&name.span(), warning));
        let add = |texture| textures::add(&name, texture, &mut self.builder.appearance.textures);
        let entries = textures.into_iter().filter(|_| picture.is_none()).map(add).collect::<Result<Vec<u8>>>()?;
        if picture.is_some() || !entries.iter().copied().eq(0..entries.len() as u8) {
            let material = |original: Material| match picture {
                Some(_) => Material { texture: picture, is_solid: original.is_solid, ..Material::default() },
                None => Material { texture: original.texture.map(|entry| entries[usize::from(entry)]), ..original },
            };
            triangles = triangles
                .iter()
                .map(|&triangle| Triangle { material: material(triangle.material), ..triangle })
                .collect();
        }
        Ok(self.meshes.entry(key).or_insert(triangles).clone())
    }

    /// Call this once all words have been read.
    pub(super) fn warn_of_unplaced_organs(&mut self, statements: &[Statement]) {
        for statement in statements {
            let Statement::Setting { key: Key::Organ, value, .. } = *statement else { continue };
            let Some(name) = value.words().next() else { continue };
            let appearance = &self.builder.appearance;
            let is_at_tips = appearance.tip_organ.is_some_and(|index| appearance.organs[index].name == name.str);
            if !is_at_tips && self.builder.alphabet.symbols_named(&format!("~{}", name.str)).is_empty() {
                let warning = Error::input(format!("no rule places the organ {}", name.quoted()));
                self.builder
                    .warn(&name.span(), warning.help(format!("write `~{}` in the axiom or in a successor", name.str)));
            }
        }
    }
}

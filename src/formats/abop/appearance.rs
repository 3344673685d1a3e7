//! Reads the settings for a tree's appearance (palette, bark, size and leaves), and lists of `name=value` properties.

use std::str::FromStr;

use super::Reader;
use crate::{
    diagnostics::{Error, Result, position_of_name},
    formats::{text::Text, textures},
    grammar::{BarkTextures, Texture, TokenKind},
    math::Color,
};

pub(super) const BARK_PROPERTIES: [&str; 5] = ["color", "twig", "picture", "normal", "roughness"];

impl Reader<'_> {
    pub(super) fn color(&self, text: Text) -> Result<Color> {
        Color::parse(&text).inspect(|_| self.builder.mark(text, TokenKind::Color)).ok_or_else(|| {
            self.builder.error(text, format!("{} is not a colour", text.quoted())).help("write a colour like `#4f7a28`")
        })
    }

    pub(super) fn palette(&mut self, value: Text) -> Result<()> {
        let items = value.split(|letter| letter.is_whitespace() || letter == ',').filter(|item| !item.is_empty());
        let palette = items.map(|item| self.color(item)).collect::<Result<Vec<_>>>()?;
        if !(1..=256).contains(&palette.len()) {
            return Err(self.builder.error(value, "a palette needs from 1 to 256 colours"));
        }
        let bark = &mut self.builder.appearance.bark;
        if *bark == Default::default() {
            (bark.color, bark.twig) = (palette[0], palette[0]);
        }
        self.builder.appearance.palette = palette;
        Ok(())
    }

    pub(super) fn metres(&self, name: Text, value: Text) -> Result<f32> {
        match self.number(value)? {
            metres @ 0.001..=200.0 => Ok(metres as f32),
            _ => Err(self.builder.error(value, format!("{} must be from 0.001 to 200 metres", name.quoted()))),
        }
    }

    pub(super) fn leaves(&mut self, value: Text) -> Result<()> {
        const WORDS: [&str; 2] = ["auto", "none"];
        let appearance = &mut self.builder.appearance;
        let names: Vec<_> =
            WORDS.into_iter().chain(appearance.organs.iter().map(|organ| organ.name.as_str())).collect();
        let choice = position_of_name("choice of leaves", &value, &names);
        let choice = choice.map_err(|error| error.at(self.builder.source.place(&value.span())))?;
        appearance.adds_leaves = choice != 1;
        appearance.tip_organ = choice.checked_sub(WORDS.len());
        Ok(())
    }

    pub(super) fn bark(&mut self, mut value: Text) -> Result<()> {
        let mut bark = self.builder.appearance.bark;
        let mut rest = value;
        let kind = rest.take_while(|letter| !letter.is_whitespace());
        // With a picture, the kind may be left out.
        if !kind.contains('=') {
            bark.kind = self.choice(kind)?;
            value = rest;
        }
        let properties = self.properties(value, &BARK_PROPERTIES)?;
        let given = |name| properties.iter().rfind(|property| property.name == name).map(|property| property.value);
        let [color, twig] = ["color", "twig"].map(|name| given(name).map(|text| self.color(text)).transpose());
        let textures = match given("picture") {
            Some(picture) => Some(BarkTextures {
                color: self.bark_texture(picture)?,
                normal: given("normal").map(|name| self.bark_texture(name)).transpose()?,
                roughness: given("roughness").map(|name| self.bark_texture(name)).transpose()?,
            }),
            None => match given("normal").or(given("roughness")) {
                Some(name) => return Err(self.builder.error(name, "this needs a `picture` of the bark beside it")),
                None => None,
            },
        };
        if let Some(color) = color?.or(textures.as_ref().map(|own| Color::from_linear(own.color.mean()))) {
            (bark.color, bark.twig) = (color, color);
        }
        bark.twig = twig?.unwrap_or(bark.twig);
        let files = BARK_PROPERTIES[2..].iter().filter_map(|name| Some(format!(" {name}={}", given(name)?.str)));
        let appearance = &mut self.builder.appearance;
        appearance.bark_textures_text = files.collect();
        appearance.bark_textures = textures;
        appearance.bark = bark;
        Ok(())
    }

    fn bark_texture(&mut self, name: Text) -> Result<Texture> {
        let name = name.trim_matches(&['"']);
        textures::read(&name, self.folder).map_err(|error| error.at(self.builder.source.place(&name.span())))
    }

    pub(super) fn choice<T: FromStr<Err = Error>>(&self, text: Text) -> Result<T> {
        self.builder.mark(text, TokenKind::Choice);
        text.parse().map_err(|error: Error| error.at(self.builder.source.place(&text.span())))
    }

    /// Reads `name=value name=value …`. A value with spaces is in quotes.
    pub(super) fn properties<'t>(&mut self, text: Text<'t>, known: &[&'static str]) -> Result<Vec<Property<'t>>> {
        let (mut properties, mut spans) = (Vec::new(), vec![None; known.len()]);
        let mut rest = text.trim();
        while !rest.is_empty() {
            let name = rest.take_while(|letter| !letter.is_whitespace() && letter != '=');
            let index = position_of_name("property here", &name.to_lowercase().replace("colour", "color"), known);
            let index = index.map_err(|error| error.at(self.builder.source.place(&name.span())))?;
            self.builder.mark(name, TokenKind::Property);
            if let Some(earlier) = spans[index].replace(name.span()) {
                self.builder.warn_of_replaced(&earlier, &name.quoted());
            }
            if !rest.eat("=") {
                return Err(self.builder.error(name, format!("{} needs `=` and a value", name.quoted())));
            }
            rest = rest.trim_start();
            let mut after = rest;
            match rest.first() {
                Some('"') => drop(after.take(rest[1..].find('"').map_or(rest.len(), |end| end + 2))),
                // A patch's value has spaces, and runs to its last parenthesized point.
                Some('(') if known[index] == "patch" => {
                    while let Some((_, next)) = after.trim_start().enclosed(['(', ')']) {
                        after = next;
                        after.take_while(|letter| letter == ',');
                    }
                }
                // So may the parameters of a sprig's word.
                _ if known[index] == "sprig" => loop {
                    after.take_while(|letter| !letter.is_whitespace() && letter != '(');
                    let Some((_, next)) = after.enclosed(['(', ')']) else { break };
                    after = next;
                },
                _ => {}
            }
            after.take_while(|letter| !letter.is_whitespace());
            properties.push(Property { name: known[index], value: rest.take(rest.len() - after.len()) });
            rest = rest.trim_start();
        }
        Ok(properties)
    }
}

pub(super) struct Property<'a> {
    pub name: &'static str,
    pub value: Text<'a>,
}

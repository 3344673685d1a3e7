//! The list of keys that a scene file may have. It makes keys case-insensitive, and gives unknown ones a warning.

use std::ops::Range;

use toml_edit::{Document, Item, TableLike};

use crate::diagnostics::Error;

/// The keys of the table named `path`, which is empty for the top level. `None` if any key is allowed there.
pub(super) fn known_keys(path: &str) -> Option<&'static [&'static str]> {
    Some(match path {
        "" => &[
            "version",
            "seed",
            "trees",
            "every_species",
            "years",
            "terrain",
            "floor",
            "sun",
            "weather",
            "light",
            "camera",
            "species",
        ],
        "terrain" => &[
            "shape",
            "size",
            "relief",
            "hills",
            "erosion",
            "lakes",
            "lift",
            "clearings",
            "plot",
            "rivers",
            "tree_line",
            "snow_line",
            "heightmap",
            "fit",
        ],
        "floor" => &["rocks", "deadwood"],
        "sun" => &["hour"],
        "weather" => &["season", "wind", "clouds", "haze", "mist", "mist_height"],
        "light" => &["exposure", "flecks", "white_balance", "bloom"],
        "camera" => &["position", "yaw", "pitch", "fov", "keys"],
        "keys" => &["time", "position", "height", "yaw", "pitch", "look_at", "fov", "hour"],
        "species" => &[
            "grammar",
            "share",
            "height",
            "variants",
            "bark_color",
            "leaf_color",
            "undergrowth",
            "altitude",
            "slope",
            "moisture",
            "light",
            "clumping",
            "age",
            "seeding",
            "first_seed",
            "iterations",
            "angle",
            "length",
            "width",
            "taper",
            "flat",
            "format",
            "entry",
            "alphabet",
            "view",
            "text",
            "folder",
            "defines",
            "painted",
        ],
        _ => return None,
    })
}

pub(super) struct UnknownKey {
    pub span: Option<Range<usize>>,
    pub warning: Error,
}

/// The result of comparing a document's keys with the known ones.
pub(super) struct KeyScan {
    /// The text with each known key in lower case.
    pub lowered: String,
    pub unknown: Vec<UnknownKey>,
}

impl KeyScan {
    pub fn of(document: &Document<String>) -> Self {
        let mut keys = Self { lowered: document.raw().to_owned(), unknown: Vec::new() };
        keys.visit("", document.as_table());
        keys
    }

    fn visit(&mut self, path: &str, table: &dyn TableLike) {
        let Some(known) = known_keys(path) else { return };
        for (name, item) in table.iter() {
            let span = table.key(name).and_then(|key| key.span());
            let Some(key) = known.iter().find(|key| key.eq_ignore_ascii_case(name)) else {
                let mut warning = Error::input(format!("the key `{name}` is unknown here, and has no effect"));
                let tables = ["", "terrain", "floor", "sun", "weather", "light", "camera", "species"];
                warning =
                    match tables.into_iter().find(|home| known_keys(home).is_some_and(|keys| keys.contains(&name))) {
                        Some("") => warning.help("it belongs at the top, before any table"),
                        Some(home) => warning.help(format!("it belongs in the `{home}` table")),
                        None => warning
                            .help(format!("the keys here are {}", known.join(", ")))
                            .suggest(name, known.iter().copied()),
                    };
                self.unknown.push(UnknownKey { span, warning });
                continue;
            };
            let headers = item.as_array_of_tables().into_iter().flatten().filter_map(|table| table.span());
            for span in headers.map(|span| span.start..span.end.min(span.start + key.len() + 12)).chain(span) {
                if let Some(at) = self.lowered.get(span.clone()).and_then(|text| text.find(name)) {
                    self.lowered.replace_range(span.start + at..span.start + at + key.len(), key);
                }
            }
            let rows = (0..).map_while(|index| item.get(index));
            for inner in rows.chain([item]).filter_map(Item::as_table_like) {
                self.visit(key, inner);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde::de::{self, Deserialize, Deserializer, Visitor};

    use super::known_keys;
    use crate::scene::{settings::*, species::Species};

    /// A deserializer that only notes which fields a struct asks for.
    struct FieldNames<'a>(&'a mut &'static [&'static str]);

    impl<'de> Deserializer<'de> for FieldNames<'_> {
        type Error = de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
            Err(de::Error::custom("there is no data"))
        }

        fn deserialize_struct<V: Visitor<'de>>(
            self,
            _: &'static str,
            fields: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, Self::Error> {
            *self.0 = fields;
            self.deserialize_any(visitor)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
            newtype_struct seq tuple tuple_struct map enum identifier ignored_any
        }
    }

    fn fields<'de, T: Deserialize<'de>>() -> &'static [&'static str] {
        let mut fields: &[&str] = &[];
        assert!(T::deserialize(FieldNames(&mut fields)).is_err());
        fields
    }

    #[test]
    fn each_field_is_a_known_key_and_is_in_the_manual() {
        let manual = include_str!("../../docs/scenes.md");
        for (table, fields) in [
            ("", fields::<SceneSettings>()),
            ("terrain", fields::<TerrainSettings>()),
            ("floor", fields::<Floor>()),
            ("sun", fields::<Sun>()),
            ("weather", fields::<Weather>()),
            ("light", fields::<Light>()),
            ("camera", fields::<CameraSettings>()),
            ("keys", fields::<CameraKey>()),
            ("species", fields::<Species>()),
        ] {
            let [mut fields, mut known] = [fields, known_keys(table).unwrap()].map(<[_]>::to_vec);
            fields.sort_unstable();
            known.sort_unstable();
            assert_eq!(known, fields, "`known_keys` must list the fields of the table `{table}`");
            for key in known {
                let is_named =
                    ["`KEY`", ".KEY`", "KEY]", "KEY = "].iter().any(|form| manual.contains(&form.replace("KEY", key)));
                assert!(is_named, "docs/scenes.md must describe the key `{key}`");
            }
        }
    }
}

//! The textures of bark, foliage and the ground, and the meshes of sprigs. No seed changes them, so each is made once.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use glam::Vec4;
use rayon::prelude::*;

use super::{
    image::MipChain,
    pictures::PictureTable,
    sprig_meshes::SprigMeshes,
    sprig_textures::{SprigTextures, blade_texture},
};
use crate::{
    grammar::{BarkKind, OrganShape},
    land::{floor, ground, stone},
    plant::{bark, sprig::Sprig},
    platform::Memo,
};

#[derive(Default)]
pub(super) struct TextureCache {
    /// `None` is blank.
    barks: Memo<Option<BarkKind>, MipChain>,
    blades: Memo<OrganShape, MipChain>,
    sprigs: RecentValues<Sprig, (SprigTextures, Arc<SprigMeshes>)>,
    /// By their sides and keys, so that the user's own pixels aren't kept.
    pictures: RecentValues<(usize, Vec<u64>), MipChain>,
}

/// A cache of what the user can edit without end. It keeps only what the last few calls asked for.
struct RecentValues<Key, Value>(Mutex<Vec<BTreeMap<Key, Value>>>);

impl<Key, Value> Default for RecentValues<Key, Value> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Key: Ord + Sync, Value: Clone + Send> RecentValues<Key, Value> {
    /// The value of each key. `make` gets the index of one that is new.
    fn all(&self, keys: Vec<Key>, make: impl Fn(usize) -> Value + Sync) -> Vec<Value> {
        const CALLS: usize = 3;
        let calls = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known: Vec<_> = keys.iter().map(|key| calls().iter().find_map(|call| call.get(key).cloned())).collect();
        let values: Vec<_> =
            known.into_par_iter().enumerate().map(|(at, own)| own.unwrap_or_else(|| make(at))).collect();
        let mut calls = calls();
        calls.insert(0, keys.into_iter().zip(values.iter().cloned()).collect());
        calls.truncate(CALLS);
        values
    }
}

impl TextureCache {
    /// A layer for each kind of bark. All but `kinds` are blank.
    pub fn barks(&self, kinds: &[BarkKind]) -> Vec<MipChain> {
        let texel = |texel: &bark::BarkTexel| (texel.tilt * 0.5 + 0.5).extend(texel.brightness).extend(texel.height);
        let layer = |kind: &BarkKind| {
            let kind = Some(*kind).filter(|kind| kinds.contains(kind));
            let paint = |kind| bark::paint(kind).iter().map(texel).collect();
            self.barks.get(kind, || MipChain::new(kind.map_or_else(|| vec![Vec4::ZERO; bark::SIDE.pow(2)], paint)))
        };
        BarkKind::ALL.par_iter().map(layer).collect()
    }

    pub fn blade(&self, shape: OrganShape) -> MipChain {
        self.blades.get(shape, || blade_texture(shape))
    }

    pub fn sprigs(&self, sprigs: &[Sprig]) -> Vec<(SprigTextures, Arc<SprigMeshes>)> {
        self.sprigs
            .all(sprigs.to_vec(), |at| (SprigTextures::new(&sprigs[at]), Arc::new(SprigMeshes::new(&sprigs[at]))))
    }

    pub fn pictures(&self, table: &PictureTable) -> Vec<MipChain> {
        let (layers, side) = (table.layers(), table.side());
        self.pictures.all(layers.iter().map(|layer| (side, layer.key())).collect(), |at| layers[at].paint(side))
    }
}

/// The layers of `ground_patterns` in `shaders/common/land.wesl`.
pub(super) fn ground_patterns() -> Arc<[MipChain; 5]> {
    static PATTERNS: OnceLock<Arc<[MipChain; 5]>> = OnceLock::new();
    if let Some(patterns) = PATTERNS.get() {
        return patterns.clone();
    }
    // They are painted outside the lock: a thread that waits in `join` may take up a job that asks for them too.
    let soil = || ground::paint().into_iter().map(Vec4::from).collect();
    let painters: [fn() -> Vec<Vec4>; 5] = [soil, stone::bedrock, stone::scree, floor::mulch, floor::microrelief];
    let layers: Vec<MipChain> = painters.into_par_iter().map(|paint| MipChain::new(paint())).collect();
    PATTERNS.get_or_init(|| Arc::new(std::array::from_fn(|layer| layers[layer].clone()))).clone()
}

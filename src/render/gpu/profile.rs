//! Every decision that depends on the kind of adapter. Nothing else asks whether it is a software one.

use std::time::Duration;

use crate::diagnostics::named_enum;

named_enum! {
    pub(crate) enum ProfileKind as "device profile" {
        Gpu = "gpu",
        Software = "software",
    }
}

/// What the user has said about the device. `None` leaves the choice to us.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DeviceChoice {
    /// A part of the adapter's name.
    pub adapter: Option<String>,
    pub profile: Option<ProfileKind>,
    /// The most bytes that buffers and textures may take.
    pub memory_limit: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DeviceProfile {
    pub kind: ProfileKind,
    /// Whether it has the memory and speed of a graphics card, as against an integrated GPU.
    pub is_discrete: bool,
    /// The size of a compute shader's workgroup.
    pub lanes: u32,
    /// Blending mip levels doubles a software adapter's cost for each read.
    pub mipmap_filter: wgpu::MipmapFilterMode,
    /// 1 turns anisotropic filtering off.
    pub anisotropy: u16,
    /// The most bytes that buffers and textures may take, if the user has set a limit.
    pub memory_limit: Option<u64>,
    /// The most bytes of one scene's impostors. An integrated GPU shares its memory with everything else.
    pub impostor_bytes: u64,
    /// How many bytes of a new scene are uploaded for each frame.
    pub upload_bytes_a_frame: usize,
    /// How many prototypes get their sharp impostors in each frame.
    pub bakes_a_frame: usize,
    /// The most paths that are traced at once. Each takes 330 bytes.
    pub most_paths: u32,
    /// Whether TAA fills the whole view from a frame of lower resolution. That costs a software adapter more than
    /// the lower resolution saves.
    pub upscales: bool,
    /// The share of the last frames in a moving picture. Slow frames are far apart, and would leave trails.
    pub history_weight: f32,
    /// How many 2D shapes a frame can draw and still follow the hand.
    pub shapes_a_frame: usize,
    /// Whether the view gets a device of its own, so that the panels don't wait behind its slow frames.
    pub has_second_device: bool,
    /// Whether the panels are drawn with a cheaper shader than egui-wgpu's, which is slow on a software adapter.
    pub has_software_painter: bool,
    /// The frame time to aim for. `None` is the monitor's refresh up to 60 Hz, which a software adapter would never reach.
    pub target_frame: Option<Duration>,
    /// How many steps of resolution and detail a frame gives up while the user is typing.
    pub steps_down_while_editing: usize,
    /// The size at which `doctor --full` ends within minutes.
    pub bench_size: [u32; 2],
}

impl DeviceProfile {
    pub const GPU: Self = Self {
        kind: ProfileKind::Gpu,
        is_discrete: false,
        lanes: 64,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        anisotropy: 8,
        memory_limit: None,
        impostor_bytes: 400_000_000,
        upload_bytes_a_frame: 16 << 20,
        bakes_a_frame: 2,
        most_paths: 1 << 19,
        upscales: true,
        history_weight: 0.9,
        shapes_a_frame: 4_000_000,
        has_second_device: false,
        has_software_painter: false,
        target_frame: None,
        steps_down_while_editing: 0,
        bench_size: [1920, 1080],
    };

    pub const SOFTWARE: Self = Self {
        kind: ProfileKind::Software,
        is_discrete: false,
        lanes: 8,
        mipmap_filter: wgpu::MipmapFilterMode::Nearest,
        anisotropy: 1,
        memory_limit: None,
        impostor_bytes: Self::GPU.impostor_bytes,
        upload_bytes_a_frame: 64 << 20,
        bakes_a_frame: 12,
        most_paths: 1 << 16,
        upscales: false,
        history_weight: 0.7,
        shapes_a_frame: 100_000,
        has_second_device: true,
        has_software_painter: true,
        target_frame: Some(Duration::from_millis(100)),
        steps_down_while_editing: 3,
        bench_size: [320, 180],
    };

    pub fn of(adapter: &wgpu::AdapterInfo, choice: &DeviceChoice) -> Self {
        let own = if adapter.device_type == wgpu::DeviceType::Cpu { ProfileKind::Software } else { ProfileKind::Gpu };
        let is_integrated = adapter.device_type == wgpu::DeviceType::IntegratedGpu;
        let profile = match choice.profile.unwrap_or(own) {
            ProfileKind::Software => Self::SOFTWARE,
            ProfileKind::Gpu => Self {
                is_discrete: adapter.device_type == wgpu::DeviceType::DiscreteGpu,
                anisotropy: if is_old_llvmpipe(&adapter.name, &adapter.driver_info) { 1 } else { Self::GPU.anisotropy },
                impostor_bytes: Self::GPU.impostor_bytes / if is_integrated { 2 } else { 1 },
                ..Self::GPU
            },
        };
        Self { memory_limit: choice.memory_limit, ..profile }
    }
}

/// With anisotropic filtering, a forest takes minutes on the llvmpipe of Mesa 22 and seconds on that of Mesa 26. The
/// versions between have not been measured.
fn is_old_llvmpipe(name: &str, driver: &str) -> bool {
    let version = driver.strip_prefix("Mesa ").and_then(|version| version.split('.').next()?.parse::<u32>().ok());
    name.starts_with("llvmpipe") && version.is_none_or(|version| version < 26)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_an_old_llvmpipe_is_spared_anisotropic_filtering() {
        for (name, driver, is_old) in [
            ("llvmpipe (LLVM 15.0.6, 256 bits)", "Mesa 22.3.6 (LLVM 15.0.6)", true),
            ("llvmpipe (LLVM 21.1.8, 256 bits)", "Mesa 26.0.1 (LLVM 21.1.8)", false),
            ("AMD Radeon RX 6600 (RADV NAVI23)", "Mesa 22.3.6", false),
            ("SwiftShader Device (Subzero)", "", false),
        ] {
            assert_eq!(super::is_old_llvmpipe(name, driver), is_old, "{name}");
        }
    }
}

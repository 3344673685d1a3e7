// The denoiser filters the light divided by the albedo, so that it blurs no texture.

// Added to the albedo, which may be 0.
const DARKEST_GUIDE = 0.02;

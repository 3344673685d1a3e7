// A low-discrepancy sequence: the first two dimensions of Sobol's, shuffled and Owen-scrambled by hashing (Burley 2020).

// Wellons's hash of 32 bits.
fn mixed(value: u32) -> u32 {
    let first = (value ^ (value >> 16u)) * 0x7feb352du;
    let second = (first ^ (first >> 15u)) * 0x846ca68bu;
    return second ^ (second >> 16u);
}

// Laine and Karras's permutation, in which each bit depends only on those below it.
fn permuted(value: vec2u, seed: vec2u) -> vec2u {
    var bits = value + seed;
    bits ^= bits * 0x6c50b47cu;
    bits ^= bits * 0xb82f1e52u;
    bits ^= bits * 0xc7afe638u;
    return bits ^ (bits * 0x8d22f6e6u);
}

// The point number `sample` of the sequence that a `key` and a `dimension` choose, from 0 to just under 1.
fn sobol_pair(sample: u32, key: u32, dimension: u32) -> vec2f {
    let seed = mixed(key + dimension * 0x9e3779b9u);
    let index = reverseBits(permuted(vec2u(reverseBits(sample)), vec2u(seed)).x);
    // The second dimension's matrix is Pascal's triangle, modulo 2.
    var second = index ^ (index >> 16u);
    second ^= (second >> 8u) & 0x00ff00ffu;
    second ^= (second >> 4u) & 0x0f0f0f0fu;
    second ^= (second >> 2u) & 0x33333333u;
    second ^= (second >> 1u) & 0x55555555u;
    let point = reverseBits(permuted(vec2u(index, second), vec2u(mixed(seed + 1u), mixed(seed + 2u))));
    return vec2f(vec2i(point >> vec2u(8u))) / 16777216.0;
}

// What each pair of dimensions is for.
const FOR_PIXEL = 0u;
const FOR_LENS = 1u;
const FOR_SURFACE = 2u;
const FOR_MEDIA = 3u;
const FOR_LIGHTS = 4u;
const FOR_DIRECTION = 5u;
const FOR_CHOICES = 6u;
const FOR_SHADOWS = 7u;

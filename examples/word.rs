//! Prints the first generations of Lindenmayer's algae.

fn main() {
    for depth in 0..8 {
        println!("{}", lindenwood::generate(depth, "A", &[('A', "AB"), ('B', "A")]));
    }
}

//! The `lindenwood` program.

fn main() -> std::process::ExitCode {
    lindenwood::run_program()
}

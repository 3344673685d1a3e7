use crate::studio::*;
pub(crate) struct Launch {
    pub task: Task,
    pub inputs: Vec<Input>,
    pub holds_clock: bool,
    pub shows_panel: bool,
}
pub(crate) fn connect() -> Option<()> {
    None
}
pub(crate) fn run(_: (), _: Launch) -> crate::Result<()> {
    Ok(())
}

pub(super) fn run(_: &crate::studio::Task, _: u32, _: bool) -> crate::Result<()> {
    Ok(())
}

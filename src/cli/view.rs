//! `lindenwood view`: opens the window, or writes a picture if there is no display. It also runs when no subcommand is
//! given.

use super::{
    applicability::{GivenOptions, OutputKind},
    arguments::{GrammarArguments, PictureArguments},
    console,
    project::Project,
};
use crate::{
    app::{
        Launch,
        host::desktop::{Desktop, WindowSize},
    },
    diagnostics::Result,
    jobs::{Mode, Output},
    platform::paths::{folder_of, unused_name},
};

#[derive(clap::Args)]
pub(super) struct ViewCommand {
    #[command(flatten)]
    grammar: GrammarArguments,
    #[command(flatten)]
    picture: PictureArguments,
}

impl ViewCommand {
    pub fn run(mut self, given: &GivenOptions) -> Result<()> {
        // With no input, the valley opens. But `--trees` and `--terrain-size` imply the default island, which is sized
        // to fit them.
        let has_no_input =
            self.grammar.inputs.is_empty() && self.grammar.axiom.is_none() && self.picture.mode.is_none();
        if has_no_input && self.picture.trees.is_none() && self.picture.terrain_size.is_none() {
            self.grammar.inputs.push("valley".into());
        }
        let desktop = Desktop::connect();
        let missing_file = match &self.grammar.inputs[..] {
            [path] if desktop.is_some() && could_be_created(path) => self.grammar.inputs.pop(),
            _ => None,
        };
        self.picture.mode = self.picture.mode.or(missing_file.as_ref().map(|_| Mode::Drawing));
        let project = Project::open(&self.grammar, &self.picture, given)?;
        project.task.picture.check()?;
        let Some(desktop) = desktop else {
            let path = unused_name("lindenwood", "png");
            console::print_to_stderr(&format!("There is no display, so the picture goes to {}.", path.display()));
            return project.save(&Output::Picture, &path, |mode| project.check(given, OutputKind::picture(mode), mode));
        };
        let Project { task, inputs, scene_path } = project;
        // Errors in the named files are reported in the terminal, before the window opens.
        for input in &inputs {
            let grammar = input.grammar()?;
            grammar.warnings().iter().for_each(console::warn);
            grammar.check_depth(&task.options)?;
        }
        desktop.run(
            Launch {
                task,
                inputs,
                scene_path,
                missing_file,
                holds_clock: self.picture.time.is_some(),
                shows_panel: !self.picture.no_panel,
            },
            if given.contains("size") { WindowSize::Given } else { WindowSize::Remembered },
        )
    }
}

/// Whether `path` names a grammar that is missing from a folder that exists.
fn could_be_created(path: &std::path::Path) -> bool {
    let is_grammar = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lsys"));
    is_grammar && path.symlink_metadata().is_err() && folder_of(path).is_dir()
}

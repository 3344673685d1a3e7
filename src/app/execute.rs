//! Carrying out the panels' commands. This is the only place where the user interface changes the state.

use super::{
    background::inspector::choose,
    command::{Answer, Command},
    host::file_io::{FileAction, completed},
    session::{Session, Workers},
    view::{inspection::Inspection, playback::Playback},
};
use crate::diagnostics::Result;

impl Session {
    /// The caller shows an error to the user as a notice.
    pub fn execute(&mut self, command: Command, workers: &mut Workers) -> Result<()> {
        let Self { state, file_io, history, .. } = self;
        let Workers { viewport, inspector, thumbnails, .. } = workers;
        match command {
            Command::Control(control) => state.apply(control),
            Command::Undo => history.undo_or_redo(state, false),
            Command::Redo => history.undo_or_redo(state, true),

            Command::Pick(pick) => state.model.pick(pick),
            Command::PickGrown(pick) => state.pick_grown(pick),
            Command::EditText { text, editing } => state.model.document_mut().take_edit(text, *editing),
            Command::SetOverrides(overrides) => state.model.document_mut().overrides = overrides,
            Command::SetDefine(name, value) => _ = state.model.document_mut().input.read.defines.insert(name, value),
            Command::SetLength(length) => state.set_length(length),
            Command::SetFormat(format) => state.model.document_mut().set_format(format),
            Command::SetStyle(style) => state.model.document_mut().style = style,
            Command::ApplyVariant(variant) => variant.apply(state.model.document_mut()),
            Command::ResetSliders => state.model.document_mut().reset_sliders(),
            Command::WriteSlidersIntoText => state.write_sliders_into_text(),
            Command::Paste(text) => state.paste(&text)?,
            Command::Convert => state.convert()?,
            Command::OpenExample(example) => state.open_example(&example)?,

            Command::SetScene(settings) => state.model.scene.settings = *settings,
            Command::Plant(planting) => state.plant(planting),
            Command::SetBrush(brush) => state.view.brush = brush,
            Command::Paint(pixel) => state.extend_stroke(pixel),
            Command::AddCameraKey => state.add_camera_key(),
            Command::ToggleRecording => state.toggle_recording(),

            Command::SetMode(mode) => {
                state.view.has_used.mode = true;
                state.set_mode(mode);
            }
            Command::Click(pixel) => state.click(pixel),
            Command::GoTo(point) => state.go_to(point),
            Command::SetFlight(flight) => state.view.flight = flight,
            Command::Seek(position) => state.play(|playback| playback.hold(position)),
            Command::FinishPlayback => state.play(Playback::finish),
            Command::SetDrawingSpeed(speed) => state.view.drawing_view.playback.set_speed(speed),
            Command::SetJitter(jitter) => state.view.drawing_view.jitter = jitter,
            Command::SetQuality(quality) => state.view.quality = Some(quality),
            Command::SetPhoto(photo) => state.view.photo = photo,
            Command::HoldClock(holds) => state.view.holds_clock = holds,
            Command::ShowLods(shows) => state.view.shows_lods = shows,
            Command::ShowLight(shows) => state.view.shows_light = shows,
            Command::ShowHelp(shows) => state.view.shows_help = shows,
            Command::ShowHints => state.view.has_used = Default::default(),
            Command::ShowPanels => state.view.shows_panel = true,
            Command::SetDynamicResolution(is_on) => viewport.dynamic_resolution.is_on = is_on,
            Command::SetTargetFrameMs(ms) => viewport.dynamic_resolution.chosen_ms = Some(ms),
            Command::TimePasses => viewport.stats.wants_passes = true,

            Command::ShowDerivation(true) => state.view.inspection.is_open = true,
            Command::ShowDerivation(false) => state.view.inspection = Inspection::default(),
            Command::ShowStep(step) => state.show_step(step),
            Command::PartQuery(query) => state.query_part(query),
            Command::SelectSymbol(symbol) => match symbol.zip(inspector.trace.as_deref()) {
                Some((symbol, trace)) => choose(state, trace, symbol),
                None => state.view.inspection.symbol = None,
            },
            Command::GoToRule(span) => {
                if let Some(trace) = &inspector.trace {
                    state.model.document_mut().go_to(&trace.grammar, &span);
                }
            }
            Command::FollowEditor { has_focus, rule } => {
                state.view.inspection.is_writing = has_focus;
                state.view.inspection.rule = rule;
            }

            Command::StartThumbnails(sheet) => thumbnails.start(sheet),
            Command::PrioritiseThumbnail(index) => thumbnails.prioritise(index),
            Command::StopThumbnails => thumbnails.stop(),

            Command::Ask(question) => state.host.question = Some(question),
            Command::AskForFile(action) => file_io.ask(action, "".into()),
            Command::Browse(action, path) => file_io.browse(action, path),
            Command::ForgetLastExport => state.host.last_export = None,
            Command::ForgetExportPath => file_io.export_path = None,
            Command::OpenFile(path) => file_io.run(state, FileAction::Open, &path),
            Command::OpenScene(input) => state.open_scene(*input)?,
            Command::SaveGrammar { document, as_new } => file_io.save(state, document, as_new),
            Command::SaveScene { as_new } => file_io.save_scene(state, as_new),
            Command::Export(choices, path) => file_io.export(state, &choices, path),
            Command::CancelExport(index) => file_io.jobs[index].progress.cancel(),
            Command::AskToQuit => file_io.ask_to_quit(state),
            Command::DismissNotice => state.host.notice = None,
            Command::Answer(answer) => self.take_answer(answer)?,
        }
        Ok(())
    }

    fn take_answer(&mut self, answer: Answer) -> Result<()> {
        let Self { state, file_io, recovery, .. } = self;
        match answer {
            Answer::StartFrom(template) => {
                state.host.question = None;
                state.start_from(template)?;
            }
            Answer::Plant(planting) => {
                state.host.question = None;
                state.plant(planting);
            }
            Answer::Import(target) => {
                if let Some(path) = state.host.waiting_import.take() {
                    let imported = state.import(&path, &target);
                    state.report(imported);
                }
            }
            Answer::CancelQuestion => {
                state.host.question = None;
                state.host.missing_file = None;
                state.host.waiting_import = None;
            }

            Answer::EditPath(path) => {
                if let Some(prompt) = &mut file_io.prompt {
                    prompt.path = path;
                }
            }
            Answer::AcceptPath => {
                // A misspelt name stays, to be corrected.
                if let Some(prompt) = file_io.prompt.take_if(|prompt| !prompt.is_missing()) {
                    file_io.ignore_dialog();
                    file_io.run(state, prompt.action, &completed(prompt.path.trim().as_ref(), &prompt.suggestion));
                }
            }
            Answer::CancelPath => file_io.prompt = None,

            Answer::GrammarConflict { document, takes_theirs } => {
                state.host.notice = None;
                state.model.documents[document].resolve_conflict(takes_theirs);
            }
            Answer::SceneConflict { takes_theirs } => {
                state.host.notice = None;
                state.resolve_scene_conflict(takes_theirs)?;
            }

            Answer::SaveInOurFormat => {
                if let Some(save) = file_io.lossy_save.take() {
                    file_io.save_in_our_format(state, save.document)?;
                }
            }
            Answer::SaveInItsFormat => {
                if let Some(save) = file_io.lossy_save.take() {
                    file_io.save_in_its_format(state, save.document, save.as_new);
                }
            }
            Answer::CancelSave => file_io.lossy_save = None,

            Answer::ReplaceScene => {
                if let Some(input) = state.host.waiting_scene.take() {
                    state.replace_scene(input)?;
                }
            }
            Answer::KeepScene => state.host.waiting_scene = None,

            Answer::Quit => state.host.has_agreed_to_quit = true,
            Answer::KeepWorking => state.host.wants_to_quit = false,

            Answer::RestoreWork => recovery.iter_mut().for_each(|recovery| recovery.restore_newest(state)),
            Answer::DiscardWork => recovery.iter_mut().for_each(|recovery| recovery.discard_newest()),
            Answer::PostponeRecovery => recovery.iter_mut().for_each(|recovery| recovery.offers.clear()),
        }
        Ok(())
    }
}

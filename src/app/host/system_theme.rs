//! Follows the light or dark theme of a Linux desktop through its settings portal. winit reports it only on other systems.

use std::sync::{Arc, Mutex};

use egui::Theme;
use zbus::{
    blocking::{Connection, Proxy},
    zvariant::OwnedValue,
};

const NAMESPACE: &str = "org.freedesktop.appearance";
const KEY: &str = "color-scheme";

pub(super) struct SystemTheme(Arc<Mutex<Option<Theme>>>);

impl SystemTheme {
    pub fn watch(context: &egui::Context) -> Self {
        let theme = Arc::new(Mutex::new(None));
        let shared = theme.clone();
        let context = context.clone();
        let report = move |scheme: u32| {
            // GNOME's light theme says 0, for no preference.
            shared
                .lock()
                .into_iter()
                .for_each(|mut theme| *theme = Some(if scheme == 1 { Theme::Dark } else { Theme::Light }));
            context.request_repaint();
        };
        std::thread::spawn(move || {
            follow(report).inspect_err(|error| log::debug!("The system's theme is unknown: {error}"))
        });
        Self(theme)
    }

    /// `None` until the portal has answered, and so for ever if there is none.
    pub fn get(&self) -> Option<Theme> {
        *self.0.lock().ok()?
    }
}

fn follow(report: impl Fn(u32)) -> zbus::Result<()> {
    let portal = Proxy::new(
        &Connection::session()?,
        "org.freedesktop.portal.Desktop",
        "/org/freedesktop/portal/desktop",
        "org.freedesktop.portal.Settings",
    )?;
    let changes = portal.receive_signal_with_args("SettingChanged", &[(0, NAMESPACE), (1, KEY)])?;
    report(portal.call::<_, _, OwnedValue>("Read", &(NAMESPACE, KEY))?.downcast_ref()?);
    for change in changes {
        let (_, _, scheme): (String, String, OwnedValue) = change.body().deserialize()?;
        report(scheme.downcast_ref()?);
    }
    Ok(())
}

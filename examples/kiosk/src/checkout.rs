//! The screen that customers see.

use bindery_app::DeviceManager;
use bindery_app::prelude::*;
use bindery_ui::egui::{Align, Layout, RichText};
use bindery_ui::{EguiView, Ui, Widgets};

use crate::scanner::Scanner;
use crate::till::{Item, Till};

pub(crate) fn intent() -> Result<Intent> {
    let home = Intent::new().action(Intent::ACTION_MAIN).category(Intent::CATEGORY_HOME);
    Ok(home.component("org.example.kiosk/.Checkout")?)
}

#[derive(Default)]
pub(crate) struct Checkout {
    till: Option<Till>,
    basket: Vec<Item>,
    scanner: Option<Scanner>,
    /// What came of the last scan or tap.
    news: Option<String>,
}

impl Activity for Checkout {
    /// An error here is a crash, and a release that keeps crashing is rolled back.
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let till = Till::open(cx.as_context())?;
        (self.basket, self.till) = (till.basket()?, Some(till));

        let changes = DeviceManager::changes();
        cx.register_receiver(&changes, ReceiverOptions::EXPORTED, |this, cx, _| {
            this.find_scanner(cx);
        })?;
        self.find_scanner(cx);

        let version = cx.loaded_apk().application_info().version_code;
        cx.set_title(format!("Checkout {version}"));
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }
}

impl Checkout {
    fn find_scanner(&mut self, cx: &ActivityContext<Self>) {
        let handle = cx.handle();
        let scanned = move |code: String| _ = handle.post(move |this, cx| this.add(cx, &code));
        self.scanner = None;
        match Scanner::open(cx.as_context(), scanned) {
            Ok(scanner) => self.scanner = scanner,
            Err(error) => log::warn!("Cannot open the scanner: {error}"),
        }
        cx.window().invalidate();
    }

    fn add(&mut self, cx: &ActivityContext<Self>, code: &str) {
        self.change(cx, |till| {
            Ok((!till.add(code)?).then(|| "That product is not known".to_owned()))
        });
    }

    /// A write may fail for want of room, which is no fault of this release, and so no crash.
    fn change(
        &mut self,
        cx: &ActivityContext<Self>,
        write: impl FnOnce(&Till) -> Result<Option<String>>,
    ) {
        let Some(till) = &self.till else { return };
        match write(till).and_then(|news| Ok((news, till.basket()?))) {
            Ok(now) => (self.news, self.basket) = now,
            Err(error) => {
                log::error!("The till has failed: {error}");
                self.news = Some("Please ask for help".to_owned());
            }
        }
        cx.window().invalidate();
    }

    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let total = self.basket.iter().map(|item| item.cents).sum();
        let hint = if self.scanner.is_some() { "Scan a product" } else { "No scanner" };
        ui.page(|ui| {
            ui.card(|ui| {
                ui.label(RichText::new(format!("Total {}", price(total))).size(44.0));
                ui.label(self.news.as_deref().unwrap_or(hint));
            });
            ui.horizontal(|ui| self.show_buttons(cx, ui));
            for item in self.basket.iter().rev() {
                ui.horizontal(|ui| {
                    ui.label(&item.name);
                    let right = Layout::right_to_left(Align::Center);
                    ui.with_layout(right, |ui| ui.label(price(item.cents)));
                });
            }
        });
        Ok(())
    }

    fn show_buttons(&mut self, cx: &ActivityContext<Self>, ui: &mut Ui) {
        if ui.tonal_button("Add a bag").clicked() {
            self.add(cx, "bag");
        }
        if self.basket.is_empty() {
            return;
        }
        if ui.primary_button("Pay").clicked() {
            self.change(cx, |till| Ok(Some(format!("Thank you. Receipt {}", till.sell()?))));
        } else if ui.text_button("Start again").clicked() {
            self.change(cx, |till| till.empty_basket().map(|()| None));
        }
    }
}

fn price(cents: i64) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}

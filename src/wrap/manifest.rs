//! Writes the manifest of a wrapped program.

use std::path::Path;

use bindery_proto::host::programs::{
    BACK_KEY, BINDER_KEY, BOOT_KEY, ENV_KEY, EXEC_KEY, KEYBOARD_KEY,
};
use bindery_server::internal::check_manifest;

use super::Command;

pub(super) const FILE_NAME: &str = "AndroidManifest.xml";
/// In a manifest that the next `wrap` may replace.
pub(super) const MARK: &str =
    "<!-- Written by `bindery wrap`, which replaces it while this line is here. -->";

/// The program's windows get all the room.
const THEME: &str =
    "\n            android:theme=\"@android:style/Theme.DeviceDefault.NoActionBar\"";

/// For a label that an attribute would not keep as text.
pub(super) const LABEL_FILE: &str = "res/values/wrapped_label.xml";

/// Gives the manifest, and the text of [`LABEL_FILE`] if it refers to that.
pub(super) fn write(
    command: &Command,
    icon: Option<&str>,
) -> Result<(String, Option<String>), String> {
    let Command { package, version_code, words, .. } = command;
    let mut text = format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
{MARK}
<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="{package}"
    android:versionCode="{version_code}">

"#
    );
    let permissions = command.permissions.iter().map(String::as_str);
    for name in command.internet.then_some("INTERNET").into_iter().chain(permissions) {
        let prefix = if name.contains('.') { "" } else { "android.permission." };
        text += &format!("    <uses-permission android:name=\"{prefix}{}\" />\n", xml(name)?);
    }

    let program = Path::new(&words[0]).file_name().unwrap_or_default().to_string_lossy();
    let (label, label_file) = label(command.label.as_deref().unwrap_or(&program))?;
    let persistent = if command.boot { r#" android:persistent="true""# } else { "" };
    let icon = icon.map(|icon| format!(r#" android:icon="{icon}""#)).unwrap_or_default();
    let kind = if command.service { "service" } else { "activity" };
    let launch_mode = if command.home { r#" android:launchMode="singleTask""# } else { "" };
    let theme = if command.service { "" } else { THEME };
    text += &format!("    <application android:label=\"{label}\"{icon}{persistent}>\n");
    text += &format!(
        "        <{kind} android:name=\".Main\" android:exported=\"true\"{launch_mode}{theme}>\n"
    );
    text += &meta_data(EXEC_KEY, &line(words)?);
    if !command.variables.is_empty() {
        text += &meta_data(ENV_KEY, &line(&command.variables)?);
    }
    for (key, word) in [(BACK_KEY, &command.back), (KEYBOARD_KEY, &command.keyboard)] {
        text.extend(word.as_ref().map(|word| meta_data(key, word)));
    }
    if command.boot {
        text += &meta_data(BOOT_KEY, "true");
    }
    if let Some(seconds) = command.binder {
        text += &meta_data(BINDER_KEY, &seconds.map_or("true".to_owned(), |it| it.to_string()));
    }
    if !command.service {
        text += &main_filter(&["LAUNCHER"]);
    }
    if command.home {
        text += &main_filter(&["HOME", "DEFAULT"]);
    }
    text += &format!("        </{kind}>\n    </application>\n</manifest>\n");
    check_manifest(&text).map_err(|why| format!("it could not be installed: {why}"))?;
    Ok((text, label_file))
}

/// An attribute has no escape for a reference or a placeholder. A string resource has quotes.
fn label(text: &str) -> Result<(String, Option<String>), String> {
    if !text.starts_with(['@', '?']) && !text.contains("${") {
        return Ok((xml(text)?, None));
    }
    let quoted = xml(&text.replace('\\', r"\\").replace('"', r#"\""#))?;
    let file = format!(
        r#"<resources>
    <string name="wrapped_label" formatted="false">"{quoted}"</string>
</resources>
"#
    );
    Ok(("@string/wrapped_label".to_owned(), Some(file)))
}

fn meta_data(name: &str, value: &str) -> String {
    format!("            <meta-data android:name=\"{name}\" android:value=\"{value}\" />\n")
}

fn main_filter(categories: &[&str]) -> String {
    let mut text = "            <intent-filter>\n".to_owned();
    text += "                <action android:name=\"android.intent.action.MAIN\" />\n";
    for name in categories {
        text += &format!(
            "                <category android:name=\"android.intent.category.{name}\" />\n"
        );
    }
    text + "            </intent-filter>\n"
}

/// Undoes ahead of time what the manifest's reader and then the host will do to it.
fn line(words: &[String]) -> Result<String, String> {
    let line = words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ");
    xml(&line.replace('\\', r"\\").replace("${applicationId}", r"$\{applicationId}"))
}

fn quote(word: &str) -> String {
    let is_plain = |it: char| it.is_alphanumeric() || "-_./=:,+%{}".contains(it);
    // Alone, a number would be read as one.
    if word.chars().all(is_plain) && word.contains(char::is_alphabetic) || word == "--" {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn xml(text: &str) -> Result<String, String> {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' if escaped.ends_with("]]") => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped += &format!("&#{};", u32::from(character)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                return Err(format!("a manifest cannot hold the {character:?} in {text:?}"));
            }
            _ => escaped.push(character),
        }
    }
    Ok(escaped)
}

//! Where a value ends on a line of the configuration file, and its comment begins.

use std::path::Path;

const QUOTES: [char; 2] = ['"', '\''];

/// The value in all that follows a line's `=`.
pub(super) fn read(text: &str) -> Result<&str, String> {
    let text = text.trim();
    let value = match QUOTES.into_iter().find_map(|quote| between(quote, text)) {
        Some(quoted) => quoted,
        None => before_comment(text)?,
    };
    if value.contains(char::REPLACEMENT_CHARACTER) {
        return Err(format!("{value:?} has bytes that are not UTF-8; save the file as UTF-8"));
    }
    Ok(value)
}

/// A text that `read` takes for this value.
pub(super) fn write(value: &str) -> String {
    let quoted = QUOTES.map(|quote| format!("{quote}{value}{quote}"));
    let mut spellings = [value.to_owned()].into_iter().chain(quoted);
    spellings.find(|text| read(text) == Ok(value)).unwrap_or_else(|| format!("\"{value}\""))
}

/// The closing quote is the first that has nothing after it but a comment.
fn between(quote: char, text: &str) -> Option<&str> {
    let inside = text.strip_prefix(quote)?;
    inside.match_indices(quote).find_map(|(end, _)| {
        let after = inside[end + 1..].trim_start();
        (after.is_empty() || after.starts_with('#')).then_some(&inside[..end])
    })
}

/// Only a path can hold a `#`. Cutting one short would name another file, or the folder above.
fn before_comment(text: &str) -> Result<&str, String> {
    for (place, _) in text.match_indices('#') {
        let before = &text[..place];
        if !before.contains('/') {
            return Ok(before.trim_end());
        }
        if !before.ends_with(char::is_whitespace) {
            continue;
        }
        if continues_a_path(text, place) {
            return Err(format!(
                "{:?} could be a comment, but there is a file of that name; put the value in \
                 quotes, with or without it",
                &text[place..]
            ));
        }
        return Ok(before.trim_end());
    }
    Ok(text)
}

/// Whether the path that ends before the `#` at `place` also names a file if it goes on.
fn continues_a_path(text: &str, place: usize) -> bool {
    let item = text[..place].rfind(',').map_or(0, |comma| comma + 1);
    let Some(slash) = text[item..place].find('/') else { return false };
    let ends = text[place..].match_indices([',', ' ', '\t']).map(|(end, _)| place + end);
    ends.chain([text.len()]).any(|end| Path::new(&text[item + slash..end]).exists())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_ends_a_value_and_never_cuts_a_path() {
        for (text, value) in [
            (" 4# four", "4"),
            ("4 #of a/b", "4"),
            (" # nothing", ""),
            ("a.b:/share/#public", "a.b:/share/#public"),
            ("a.b:/src/C#,*:/x#y\t# two, it's said", "a.b:/src/C#,*:/x#y"),
            ("/x ## old", "/x"),
            ("/x #", "/x"),
            ("a.b:/no/such/fonts #for the till", "a.b:/no/such/fonts"),
            ("\"a.b:/take # 2\" # the \"best\"", "a.b:/take # 2"),
            ("'a.b:/Bob's #1'#his", "a.b:/Bob's #1"),
        ] {
            assert_eq!(read(text), Ok(value), "{text}");
            assert_eq!(read(&write(value)), Ok(value), "{text}");
        }
    }

    #[test]
    fn what_could_mean_two_paths_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let photos = folder.path().join("photos #2");
        std::fs::create_dir(&photos).unwrap();
        for rest in ["", ",c.d:/x", " # mine"] {
            let error = read(&format!("*:/y,a.b:{}{rest}", photos.display())).unwrap_err();
            assert!(error.starts_with(&format!("\"#2{rest}\" could be a comment")), "{error}");
        }
        assert!(read("a.b:/caf\u{fffd}").unwrap_err().contains("not UTF-8"));
        assert_eq!(read("a.b:/cafe # caf\u{fffd}"), Ok("a.b:/cafe"));
    }
}

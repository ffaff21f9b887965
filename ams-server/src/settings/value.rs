//! Where a value ends on a line of the configuration file, and its comment begins.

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
        let (before, after) = (&text[..place], &text[place + 1..]);
        if !before.contains('/') {
            return Ok(before.trim_end());
        }
        if !before.ends_with(char::is_whitespace) {
            continue;
        }
        if after.trim_start_matches('#').starts_with(|next: char| !next.is_whitespace()) {
            return Err(format!(
                "{:?} could be a comment or a part of the path; put a space after the # of a \
                 comment, or the whole value in quotes",
                &text[place..]
            ));
        }
        return Ok(before.trim_end());
    }
    Ok(text)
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
            ("\"a.b:/take # 2\" # the \"best\"", "a.b:/take # 2"),
            ("'a.b:/Bob's #1'#his", "a.b:/Bob's #1"),
        ] {
            assert_eq!(read(text), Ok(value), "{text}");
            assert_eq!(read(&write(value)), Ok(value), "{text}");
        }
    }

    #[test]
    fn what_could_mean_two_paths_is_refused() {
        assert!(read("a.b:/photos #2").unwrap_err().starts_with("\"#2\" could be a comment"));
        assert!(read("a.b:/caf\u{fffd}").unwrap_err().contains("not UTF-8"));
        assert_eq!(read("a.b:/cafe # caf\u{fffd}"), Ok("a.b:/cafe"));
    }
}

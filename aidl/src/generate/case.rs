//! Changes the case of AIDL's names.

/// Splits `getHTTPStatus_2` into `get`, `HTTP`, `Status` and `2`.
fn words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for part in name.split('_').filter(|part| !part.is_empty()) {
        let bytes = part.as_bytes();
        let has_lowercase = bytes.iter().any(u8::is_ascii_lowercase);
        let mut start = 0;
        for at in (1..bytes.len()).filter(|at| has_lowercase && bytes[*at].is_ascii_uppercase()) {
            let follows_capital = bytes[at - 1].is_ascii_uppercase();
            if !follows_capital || bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase) {
                words.push(&part[start..at]);
                start = at;
            }
        }
        words.push(&part[start..]);
    }
    if words.is_empty() { vec!["unnamed"] } else { words }
}

pub(crate) fn snake_case(name: &str) -> String {
    let joined = words(name).join("_").to_ascii_lowercase();
    if joined.starts_with(|first: char| first.is_ascii_digit()) {
        format!("_{joined}")
    } else {
        joined
    }
}

pub(crate) fn camel_case(name: &str) -> String {
    if name.starts_with(|first: char| first.is_ascii_uppercase()) && !name.contains('_') {
        return name.to_owned();
    }
    let mut joined = String::with_capacity(name.len());
    for word in words(name) {
        let (first, rest) = word.split_at(1);
        joined += &first.to_ascii_uppercase();
        joined += &rest.to_ascii_lowercase();
    }
    if joined.starts_with(|first: char| first.is_ascii_digit()) {
        format!("N{joined}")
    } else {
        joined
    }
}

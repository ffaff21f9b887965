//! A timeline as a Mermaid sequence diagram: processes, the calls between them, and callbacks.

use std::io::{self, Write};

use super::timeline::{Kind, Timeline};

pub(super) fn write(timeline: &Timeline, out: &mut impl Write) -> io::Result<()> {
    let mut cast = Cast::default();
    let mut steps = Vec::new();
    for slice in &timeline.slices {
        let (arrow, to) = match slice.kind {
            Kind::Call { to: Some(to), oneway: false } => ("->>", Some(to)),
            Kind::Call { to: Some(to), oneway: true } => ("-)", Some(to)),
            Kind::Start { pid: Some(pid) } => ("-->>", Some(pid)),
            Kind::Call { to: None, .. } | Kind::Start { pid: None } | Kind::Mark | Kind::Span => {
                ("", None)
            }
            Kind::Handler | Kind::Message => continue,
        };
        let (from, text) = (cast.number(slice.thread.0), escape(&slice.name));
        steps.push(match to {
            Some(to) => format!("p{from}{arrow}p{}: {text}", cast.number(to)),
            None => format!("Note over p{from}: {text}"),
        });
    }
    writeln!(out, "sequenceDiagram")?;
    for (number, &pid) in cast.0.iter().enumerate() {
        writeln!(out, "    participant p{number} as {}", escape(&timeline.process_name(pid)))?;
    }
    steps.iter().try_for_each(|step| writeln!(out, "    {step}"))
}

/// The pids, in the order in which they appear.
#[derive(Debug, Default)]
struct Cast(Vec<u32>);

impl Cast {
    fn number(&mut self, pid: u32) -> usize {
        self.0.iter().position(|&other| other == pid).unwrap_or_else(|| {
            self.0.push(pid);
            self.0.len() - 1
        })
    }
}

/// Mermaid reads `;`, `#`, `%%`, HTML and more in a text, but any character can be a number.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_alphanumeric() || " ._/".contains(character) {
            escaped.push(character);
        } else {
            escaped.push_str(&format!("#{};", u32::from(character)));
        }
    }
    if escaped.trim().is_empty() { "#32;".to_owned() } else { escaped }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_text() {
        assert_eq!(escape("a:b;\nend %%<i>é"), "a#58;b#59;#10;end #37;#37;#60;i#62;é");
        assert_eq!(escape(""), "#32;");
    }
}

//! Lays out lines of code.

const WIDTH: usize = 100;
const INDENT: &str = "    ";

#[derive(Debug, Default)]
pub(crate) struct Writer {
    text: String,
    depth: usize,
}

impl Writer {
    pub(crate) fn finish(self) -> String {
        self.text
    }

    pub(crate) fn line(&mut self, line: impl AsRef<str>) {
        for _ in 0..self.depth {
            self.text += INDENT;
        }
        self.text += line.as_ref();
        self.text.push('\n');
    }

    /// An empty line, except at the start of a block.
    pub(crate) fn gap(&mut self) {
        if !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// A line that the following ones are indented under.
    pub(crate) fn open(&mut self, line: impl AsRef<str>) {
        self.line(line);
        self.depth += 1;
    }

    pub(crate) fn indent(&mut self) {
        self.depth += 1;
    }

    pub(crate) fn outdent(&mut self) {
        self.depth -= 1;
    }

    pub(crate) fn close(&mut self, line: impl AsRef<str>) {
        self.outdent();
        self.line(line);
    }

    /// Closes this many braces.
    pub(crate) fn end(&mut self, braces: usize) {
        for _ in 0..braces {
            self.close("}");
        }
    }

    /// Items with commas between them: on one line if they fit, and otherwise one a line.
    pub(crate) fn list(&mut self, before: &str, items: &[String], after: &str) {
        let length = items.iter().map(|item| item.len() + 2).sum::<usize>();
        if items.is_empty()
            || self.depth * INDENT.len() + before.len() + length + after.len() <= WIDTH
        {
            return self.line([before, &items.join(", "), after].concat());
        }
        self.open(before);
        for item in items {
            self.line(format!("{item},"));
        }
        self.close(after);
    }

    /// A list that ends by opening a block.
    pub(crate) fn open_list(&mut self, before: &str, items: &[String], after: &str) {
        self.list(before, items, after);
        self.depth += 1;
    }
}

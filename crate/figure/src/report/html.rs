//! Writes a page that loads nothing and runs nothing. All text is escaped here.

pub struct Html(String);

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

impl Html {
    pub fn new(title: &str) -> Self {
        let mut html = Self::without_heading(title);
        html.text("h1", title);
        html
    }

    pub fn without_heading(title: &str) -> Self {
        let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
        let mut html = Self(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n<style>{}</style>\n",
            include_str!("style.css")
        ));
        html.text("title", title);
        html
    }

    /// A piece that is later appended to a page.
    pub fn part() -> Self {
        Self(String::new())
    }

    pub fn append(&mut self, part: Self) {
        self.0 += &part.0;
    }

    /// `tag` may carry attributes.
    pub fn within(&mut self, tag: &'static str, content: impl FnOnce(&mut Self)) {
        self.0 += &format!("<{tag}>");
        content(self);
        self.0 += &format!("</{}>", tag.split(' ').next().unwrap_or(tag));
    }

    pub fn text(&mut self, tag: &'static str, text: &str) {
        self.within(tag, |html| html.0 += &escaped(text));
    }

    /// A heading and a paragraph, if there is any text.
    pub fn section(&mut self, heading: &str, text: &str) {
        if !text.trim().is_empty() {
            self.text("h2", heading);
            self.text("p", text);
        }
    }

    /// A figure's own SVG, whose text was escaped as it was drawn.
    pub fn drawing(&mut self, svg: &str) {
        self.0 += svg;
    }

    /// An SVG from elsewhere, as a picture, in which nothing can run or reach the page.
    pub fn foreign_drawing(&mut self, svg: &str, description: &str) {
        let mut address = String::from("data:image/svg+xml;charset=utf-8,");
        for c in svg.chars() {
            if c.is_ascii_control() || "%#<>&\"".contains(c) {
                address += &format!("%{:02X}", u32::from(c));
            } else {
                address.push(c);
            }
        }
        self.image(&address, description);
    }

    /// Nothing unless `address` holds the picture itself.
    pub fn picture(&mut self, address: &str) {
        if address.starts_with("data:image/") {
            self.image(address, "");
        }
    }

    fn image(&mut self, address: &str, description: &str) {
        let address = escaped(address);
        self.0 += &format!("<img src=\"{address}\" alt=\"{}\">", escaped(description));
    }

    /// The head of a table.
    pub fn titles(&mut self, titles: &[impl AsRef<str>]) {
        self.within("thead", |html| {
            html.within("tr", |html| {
                for title in titles {
                    html.text("th", title.as_ref());
                }
            });
        });
    }

    pub fn table(
        &mut self,
        titles: &[impl AsRef<str>],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        self.within("table", |html| {
            html.titles(titles);
            for row in rows {
                html.within("tr", |html| {
                    row.iter().for_each(|cell| html.text("td", cell))
                });
            }
        });
    }

    pub fn finish(self) -> String {
        self.0 + "\n</html>\n"
    }
}

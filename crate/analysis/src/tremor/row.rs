//! One row of an examination's table.

use rolandic_common::settings::Interval;
use rolandic_common::text::quoted;
use rolandic_common::{Error, Result, choices};

use super::corrections::{Column, Corrections, Place};
use super::roles::MOST_AXES;
use super::vocabulary::MIDLINE;

choices! {
    pub enum Side {
        Right = "right",
        Left = "left",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    /// None for "not stated".
    pub text: Option<String>,
    /// Whether it comes from a name, and nobody has confirmed it.
    pub is_suggested: bool,
    /// Whether it comes from a correction of the table.
    is_corrected: bool,
}

impl Cell {
    pub(super) fn stated(text: Option<&str>) -> Self {
        Self {
            text: text.filter(|text| !text.is_empty()).map(str::to_owned),
            is_suggested: false,
            is_corrected: false,
        }
    }

    pub(super) fn suggested(text: Option<&str>) -> Self {
        Self {
            text: text.map(str::to_owned),
            is_suggested: text.is_some(),
            is_corrected: false,
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        if self.text.is_some() { self } else { other }
    }

    /// Whether files that share it are one recording. A table that is half corrected must not pool two hands.
    pub(super) fn pools(&self) -> bool {
        self.text.is_some() && !self.is_suggested && !self.is_corrected
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    /// The file, and the limb within it, both counted from 0.
    pub run: usize,
    pub limb: usize,
    /// None for the whole file.
    pub marked_s: Option<Interval>,
    pub site: Cell,
    pub side: Cell,
    pub condition: Cell,
    pub occasion: Cell,
    pub sensor: Vec<String>,
    pub muscles: Vec<String>,
}

impl Row {
    pub fn known_side(&self) -> Option<Side> {
        Side::of_word(self.side.text.as_ref()?)
    }

    /// Whether it should have a side, and has none.
    pub fn lacks_side(&self) -> bool {
        self.side.text.is_none()
            && !self
                .site
                .text
                .as_deref()
                .is_some_and(|site| MIDLINE.contains(&site))
    }

    pub fn has_channels(&self) -> bool {
        !self.sensor.is_empty() || !self.muscles.is_empty()
    }

    /// Whether both would be analysed alike.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let texts = |row: &Self| {
            [&row.site, &row.side, &row.condition, &row.occasion].map(|cell| cell.text.clone())
        };
        texts(self) == texts(other) && self.sensor == other.sensor && self.muscles == other.muscles
    }

    pub(super) fn correct(&mut self, corrections: &Corrections) {
        let limb = Some(self.limb);
        let start_s = self.marked_s.map(|span| span.start);
        let of = |column: Column| {
            corrections.of(Place {
                column,
                limb,
                start_s,
            })
        };
        let cells = [
            (Column::Site, &mut self.site),
            (Column::Side, &mut self.side),
            (Column::Condition, &mut self.condition),
            (Column::Occasion, &mut self.occasion),
        ];
        for (column, cell) in cells {
            if let Some(words) = of(column) {
                *cell = Cell {
                    is_corrected: true,
                    ..Cell::stated(words.first().map(String::as_str))
                };
            }
        }
        for (column, channels) in [
            (Column::Sensor, &mut self.sensor),
            (Column::Muscles, &mut self.muscles),
        ] {
            if let Some(names) = of(column) {
                *channels = names.to_vec();
            }
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let file = self.run + 1;
        if let Some(side) = self
            .side
            .text
            .as_ref()
            .filter(|_| self.known_side().is_none())
        {
            let problem = format!(
                "gives file {file} the side {}. A side is right, left or empty.",
                quoted(side)
            );
            return Err(Error::setting("examination", problem));
        }
        if self.sensor.len() > MOST_AXES {
            let problem = format!(
                "gives a sensor in file {file} {} axes, and it takes at most {MOST_AXES}.",
                self.sensor.len()
            );
            return Err(Error::setting("examination", problem));
        }
        let names: Vec<&String> = self.sensor.iter().chain(&self.muscles).collect();
        if let Some(at) = (0..names.len()).find(|&at| names[..at].contains(&names[at])) {
            let problem = format!(
                "names {} twice in file {file}. Give each channel one role.",
                names[at]
            );
            return Err(Error::setting("examination", problem));
        }
        Ok(())
    }
}

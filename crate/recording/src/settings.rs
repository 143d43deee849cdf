//! The settings that change how a recording is read.

use rolandic_common::settings;
use rolandic_common::settings::{Control, Declared, Field, FileName, Pairs, Settings};

settings! {
    pub struct ReadSettings {
        /// Corrects the kinds guessed from the channels' names, as in lle:eog,rle:eog.
        kinds: Pairs = "", Field::new("Channel kinds");
        /// Channels that were recorded upside down. Their sign is turned, in the traces and in every analysis.
        invert: Vec<String> = "", Field::new("Inverted channels").control(Control::Channels);
        /// A file of electrode positions. One with the recording's own name is found by itself.
        electrodes: FileName = "", Field::new("Electrode positions");
        /// For a table: its sampling rate. The rows are then taken as evenly sampled, whatever its times say.
        rate_hz: Option<f64> = "off", Field::new("Sampling rate").within(1e-3, 1e6, "Hz");
        /// For a table: the title or number of its time column, or none. When empty, it is found by itself.
        time_column: String = "", Field::new("Time column");
        /// For a table: the unit of its time column.
        time_unit: String = "auto", Field::new("Time unit").one_of(&["auto", "s", "ms", "us", "ns"]);
        /// For a table: what parts its cells.
        separator: String = "auto", Field::new("Separator").one_of(&["auto", "comma", "semicolon", "tab", "space", "bar", "none"]);
        /// For a table: its decimal mark.
        decimal: String = "auto", Field::new("Decimal mark").one_of(&["auto", "point", "comma"]);
        /// For a table: the unit of the columns that state none, such as g, m/s^2 or uV.
        unit: String = "", Field::new("Unit of the samples");
        /// For a workbook: the name or number of its sheet. When empty, the first.
        sheet: String = "", Field::new("Sheet");
        /// For a zip or a folder with several recordings: a part of the path of the one that is wanted.
        entry: String = "", Field::new("Recording within").control(Control::Hidden);
        /// Hides what may tell whose recording it is: rare event labels, a table's first rows, and stored file names.
        blind: bool = "off", Field::new("Blind").control(Control::Hidden);
        /// The bits of a trigger channel that carry the code: 255 keeps the lowest eight.
        trigger_mask: u32 = "65535", Field::new("Trigger bits").within(1.0, 16_777_215.0, "");
        /// Makes an event each time this channel crosses the level.
        threshold_channel: String = "", Field::new("Events from channel").control(Control::Channel).main();
        /// In the channel's unit. When off, halfway between its lowest and highest value.
        threshold_level: Option<f64> = "off", Field::new("Level").main();
        /// The direction in which the channel has to cross the level.
        threshold_edge: String = "rising", Field::new("Crossing").one_of(&["rising", "falling"]).main();
        /// Crossings this soon after an event are ignored.
        threshold_hold_ms: f64 = "20", Field::new("Hold-off").within(0.0, 3.6e6, "ms").main();
    }
}

impl Default for ReadSettings {
    fn default() -> Self {
        Self::read(&Settings::new()).expect("the declared defaults are valid")
    }
}

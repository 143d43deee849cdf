//! The samples that open on `microelectrode`.

use super::Sample;
use crate::microelectrode;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "Five microelectrodes",
    about: "A descent to the subthalamic nucleus in steps of 1 mm, with the sound of each site.",
    truth: "the nucleus from −2.4 to +3.2 mm on Central, −1.3 to +1.4 on Anterior and −0.2 to +2.3 on Medial, firing at 20 Hz. The other two miss it, and the nigra begins at +5 mm.",
    kind: "microelectrode",
    settings: &[],
    make: microelectrode::five_tracks,
}];

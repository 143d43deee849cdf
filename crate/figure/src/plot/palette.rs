//! Colours by role. The series are Okabe and Ito's, which stay apart under every common colour blindness.

use plotters::style::RGBColor;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ink {
    Paper,
    Text,
    Muted,
    Grid,
    /// Blue, vermilion, green and purple, and then round again.
    Series(usize),
}

fn rgb(hex: u32) -> RGBColor {
    let [_, red, green, blue] = hex.to_be_bytes();
    RGBColor(red, green, blue)
}

impl Ink {
    /// Paper, text and muted match the page's style sheet.
    pub(super) fn colour(self, dark: bool) -> RGBColor {
        let pair = match self {
            Self::Paper => [0xffffff, 0x181d24],
            Self::Text => [0x1b2430, 0xe3e8ef],
            Self::Muted => [0x596575, 0x9aa6b6],
            Self::Grid => [0xe6e9ee, 0x2a313b],
            Self::Series(index) => [
                [0x0072b2, 0x56b4e9],
                [0xd55e00, 0xf0994a],
                [0x009e73, 0x3cc9a0],
                [0xb5579a, 0xdd96c2],
            ][index % 4],
        };
        rgb(pair[usize::from(dark)])
    }
}

/// Blue through the paper's own tone to red, for `share` from −1 to 1.
pub(super) fn diverging(share: f64, dark: bool) -> RGBColor {
    let stops = if dark {
        [0x9ad4f7, 0x2f76ab, 0x252b34, 0xb4542e, 0xffc28f]
    } else {
        [0x1a5a9e, 0x86bcdb, 0xf6f6f4, 0xf19e7a, 0xaa1c2a]
    };
    blend(stops, (share + 1.0) / 2.0)
}

fn blend(stops: [u32; 5], share: f64) -> RGBColor {
    let place = 4.0 * share.clamp(0.0, 1.0);
    let below = (place as usize).min(3);
    let (from, to) = (rgb(stops[below]), rgb(stops[below + 1]));
    let mix = |from: u8, to: u8| {
        (f64::from(from) + (place - below as f64) * (f64::from(to) - f64::from(from))).round() as u8
    };
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

/// From the paper's own tone to the strongest, for `share` from 0 to 1. Its lightness changes one way only.
pub(super) fn rising(share: f64, dark: bool) -> RGBColor {
    let stops = if dark {
        [0x181d24, 0x1f4468, 0x2a80a0, 0x6cc6a8, 0xf6f3b0]
    } else {
        [0xffffff, 0xcde8d5, 0x62b6c4, 0x2367a8, 0x0d1f55]
    };
    blend(stops, share)
}

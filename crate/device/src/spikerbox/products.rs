//! The SpikerBoxes, as Backyard Brains' communication guide (R7), their program Spike Recorder and their firmware have them.

/// The sketches for an AVR chip divide 2 MHz by 199, and so run half a percent faster than the guide says.
const AVR_HZ: &[f64] = &[10_000.0, 2e6 / 199.0];
/// The firmware halves the rate for a third or fourth channel, and the maker's program does not.
const PRO_HZ: &[f64] = &[10_000.0, 5000.0];

#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// It streams unasked.
    Plain,
    /// It has to be started and stopped.
    Pro,
    /// It sends one channel until it is asked for more, and they share its rate.
    Shield,
}

pub struct Product {
    /// What it calls itself.
    pub name: &'static str,
    pub title: &'static str,
    pub bits: u32,
    /// Those that it can have, the usual one first.
    pub rates_hz: &'static [f64],
    pub manner: Manner,
}

const fn product(
    name: &'static str,
    title: &'static str,
    bits: u32,
    rates_hz: &'static [f64],
    manner: Manner,
) -> Product {
    Product {
        name,
        title,
        bits,
        rates_hz,
        manner,
    }
}

#[rustfmt::skip]
pub const PRODUCTS: &[Product] = &[
    product("HUMANSB", "Human SpikerBox", 14, &[5000.0], Manner::Plain),
    product("MSBPCDC", "Muscle SpikerBox Pro", 10, PRO_HZ, Manner::Pro),
    product("NSBPCDC", "Neuron SpikerBox Pro", 10, PRO_HZ, Manner::Pro),
    product("NRNSBPRO", "Neuron SpikerBox Pro, MFi", 14, &[10_000.0, 20_000.0], Manner::Pro),
    product("HBSBPRO", "Heart and Brain SpikerBox Pro", 10, &[1000.0, 3000.0], Manner::Plain),
    product("UNIBOX", "Spike Station", 14, &[42_661.5], Manner::Plain),
    product("HBLEOSB", "Heart and Brain SpikerBox", 10, AVR_HZ, Manner::Plain),
    product("MUSCUSB1", "Muscle SpikerBox", 10, AVR_HZ, Manner::Plain),
    product("NEURONSS", "Neuron SpikerBox", 10, AVR_HZ, Manner::Plain),
    product("PLANTSS", "Plant SpikerBox", 10, AVR_HZ, Manner::Plain),
    product("HHIBOX", "Human-Human Interface", 10, AVR_HZ, Manner::Plain),
    product("MUSCLESS", "Muscle SpikerShield", 10, AVR_HZ, Manner::Shield),
    product("HEARTSS", "Heart and Brain SpikerShield", 10, AVR_HZ, Manner::Shield),
];

//! Volumes of labels or of brightness, from NIfTI-1 and NIfTI-2 files.

use std::io::Read;

use nalgebra::{Quaternion, UnitQuaternion};
use rolandic_common::{Code, Error, Result};

use crate::Point;
use crate::spaces::Affine;

/// A whole head at 0.5 mm has fewer.
const MOST_VOXELS: f64 = 7e7;

/// In an atlas, a labelled voxel mostly has the label of its neighbour: 0.9 do in AAL. In an image few do: 0.25 even in
/// the template, which has only 32 shades.
const LEAST_LIKE_NEIGHBOURS: f64 = 0.5;

pub struct Volume {
    size: [usize; 3],
    values: Vec<u32>,
    to_voxel: Affine,
    /// Whether the header says that its millimetres are Talairach's.
    pub is_talairach: bool,
}

/// Where each version keeps its fields, and in which of NIfTI's data types.
struct Layout {
    dimensions: (usize, u16),
    data_type: usize,
    /// The type of the fields below.
    real: u16,
    spacing: usize,
    offset: (usize, u16),
    slope: usize,
    codes: (usize, u16),
    quaternion: usize,
}

const VERSIONS: [(usize, Layout); 2] = [
    (
        348,
        Layout {
            dimensions: (40, 4),
            data_type: 70,
            real: 16,
            spacing: 76,
            offset: (108, 16),
            slope: 112,
            codes: (252, 4),
            quaternion: 256,
        },
    ),
    (
        540,
        Layout {
            dimensions: (16, 1024),
            data_type: 12,
            real: 64,
            spacing: 104,
            offset: (168, 1024),
            slope: 176,
            codes: (344, 8),
            quaternion: 352,
        },
    ),
];

fn width(data_type: u16) -> Option<usize> {
    match data_type {
        2 | 256 => Some(1),
        4 | 512 => Some(2),
        8 | 16 | 768 => Some(4),
        64 | 1024 | 1280 => Some(8),
        _ => None,
    }
}

fn number(bytes: &[u8], data_type: u16, big_endian: bool) -> f64 {
    let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let bits = if big_endian {
        bytes.iter().fold(0, push)
    } else {
        bytes.iter().rfold(0, push)
    };
    let spare = 64 - 8 * bytes.len();
    match data_type {
        16 => f32::from_bits(bits as u32).into(),
        64 => f64::from_bits(bits),
        4 | 8 | 256 | 1024 => ((bits << spare) as i64 >> spare) as f64,
        _ => bits as f64,
    }
}

impl Volume {
    /// From a `.nii` or `.nii.gz` file of whole numbers.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut input: Box<dyn Read> = if bytes.starts_with(b"\x1f\x8b") {
            Box::new(flate2::read::MultiGzDecoder::new(bytes))
        } else {
            Box::new(bytes)
        };
        let cut = |_| Error::damaged("The volume is cut off or damaged. Copy it again.");
        let foreign = || {
            Error::unsupported("This is no NIfTI volume. Give a .nii or .nii.gz file of labels.")
        };
        let mut header = vec![0; 4];
        input.read_exact(&mut header).map_err(|_| foreign())?;
        let big_endian = header[0] == 0;
        let (length, layout) = VERSIONS
            .iter()
            .find(|(length, _)| *length as f64 == number(&header, 8, big_endian))
            .ok_or_else(foreign)?;
        header.resize(*length, 0);
        input.read_exact(&mut header[4..]).map_err(cut)?;
        let field = |(at, data_type): (usize, u16), index: usize| {
            let width = width(data_type).unwrap_or(1);
            number(
                &header[at + index * width..][..width],
                data_type,
                big_endian,
            )
        };
        let real = |at: usize, index: usize| field((at, layout.real), index);

        let size = [1, 2, 3].map(|axis| field(layout.dimensions, axis));
        if field(layout.dimensions, 0) > 3.0 && field(layout.dimensions, 4) > 1.0 {
            return Err(Error::unsupported(
                "It holds several volumes, as a probabilistic atlas does. Give one of labels.",
            ));
        }
        if size.iter().any(|&count| count < 1.0) || size.iter().product::<f64>() > MOST_VOXELS {
            return Err(Error::over_limit(
                "The volume is empty, or has more voxels than the limit of 70 million.",
            ));
        }
        let size = size.map(|count| count as usize);
        let (code, rows) = if field(layout.codes, 1) > 0.0 {
            let row = |row: usize| {
                [0, 1, 2, 3].map(|column| real(layout.quaternion, 6 + 4 * row + column))
            };
            (field(layout.codes, 1), [0, 1, 2].map(row))
        } else {
            let [b, c, d] = [0, 1, 2].map(|index| real(layout.quaternion, index));
            let turn = Quaternion::new((1.0 - b * b - c * c - d * d).max(0.0).sqrt(), b, c, d);
            let turn = UnitQuaternion::from_quaternion(turn).to_rotation_matrix();
            let steps = [
                real(layout.spacing, 1),
                real(layout.spacing, 2),
                real(layout.spacing, 3).copysign(real(layout.spacing, 0)),
            ];
            let cell = |row: usize, column: usize| {
                steps
                    .get(column)
                    .map_or(real(layout.quaternion, 3 + row), |step| {
                        step * turn[(row, column)]
                    })
            };
            (
                field(layout.codes, 0),
                [0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| cell(row, column))),
            )
        };
        let to_voxel = Affine::from_rows(rows).inverse().filter(|_| code > 0.0).ok_or_else(|| {
            Error::damaged(
                "The volume does not say where it lies, so left and right are unknown. Save it with an sform.",
            )
        })?;

        let data_type = field((layout.data_type, 4), 0) as u16;
        let width = width(data_type).ok_or_else(|| {
            Error::unsupported("Its voxels are not plain numbers. Give a volume of labels.")
        })?;
        let skipped = (field(layout.offset, 0) - *length as f64).clamp(0.0, 1e8) as u64;
        std::io::copy(&mut input.by_ref().take(skipped), &mut std::io::sink()).map_err(cut)?;
        let (slope, shift) = (real(layout.slope, 0), real(layout.slope, 1));
        let (slope, shift) = if slope.is_normal() {
            (slope, shift)
        } else {
            (1.0, 0.0)
        };
        let (mut values, mut line) = (Vec::new(), vec![0; size[0].min(1 << 16) * width]);
        while let left @ 1.. = size.iter().product::<usize>() - values.len() {
            line.truncate(left.saturating_mul(width));
            input.read_exact(&mut line).map_err(cut)?;
            for value in line
                .chunks_exact(width)
                .map(|bytes| slope * number(bytes, data_type, big_endian) + shift)
            {
                let label = (value + 0.5) as u32;
                if value > 0.0 && (value - f64::from(label)).abs() > 0.01 {
                    return Err(Error::unsupported(
                        "Its voxels hold fractions, so it is an image and no atlas. Give a volume of labels.",
                    ));
                }
                values.push(label);
            }
        }
        Ok(Self {
            size,
            values,
            to_voxel,
            is_talairach: code == 3.0,
        })
    }

    /// Refuses an image of whole numbers, such as an MRI, whose brightness would be read as labels.
    pub fn of_labels(self) -> Result<Self> {
        let mut labelled = 0;
        let mut alike = 0;
        for pair in self
            .values
            .chunks(self.size[0])
            .flat_map(|line| line.windows(2))
        {
            if pair[0] > 0 && pair[1] > 0 {
                labelled += 1;
                alike += u32::from(pair[0] == pair[1]);
            }
        }
        if labelled == 0 {
            return Err(Error::new(
                Code::BadAtlas,
                "It holds no labelled region. Give a volume of labels.",
            ));
        }
        if f64::from(alike) < LEAST_LIKE_NEIGHBOURS * f64::from(labelled) {
            let message = "Its values change from voxel to voxel, so it is an image and no atlas. Give a volume of labels.";
            return Err(Error::new(Code::BadAtlas, message));
        }
        Ok(self)
    }

    /// The value of the voxel nearest to a point in millimetres; 0 outside.
    pub fn at(&self, point_mm: Point) -> u32 {
        let voxel = self.to_voxel.apply(point_mm).map(|index| index + 0.5);
        if !(0..3).all(|axis| (0.0..self.size[axis] as f64).contains(&voxel[axis])) {
            return 0;
        }
        let [x, y, z] = voxel.map(|index| index as usize);
        self.values[x + self.size[0] * (y + self.size[1] * z)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two by two by two big-endian voxels of 2 mm, turned half round about z by a quaternion.
    fn file() -> Vec<u8> {
        let mut bytes = vec![0; 352];
        let mut put =
            |at: usize, field: Vec<u8>| bytes[at..at + field.len()].copy_from_slice(&field);
        put(0, 348i32.to_be_bytes().into());
        for (at, shorts) in [(40, &[3i16, 2, 2, 2][..]), (70, &[4]), (252, &[3])] {
            put(
                at,
                shorts
                    .iter()
                    .flat_map(|value| value.to_be_bytes())
                    .collect(),
            );
        }
        for (at, reals) in [
            (76, &[1f32, 2.0, 2.0, 2.0][..]),
            (108, &[352.0]),
            (256, &[0.0, 0.0, 1.0, 10.0, 0.0, 0.0]),
        ] {
            put(
                at,
                reals.iter().flat_map(|value| value.to_be_bytes()).collect(),
            );
        }
        bytes.extend((301..309i16).flat_map(i16::to_be_bytes));
        bytes
    }

    #[test]
    fn a_quaternion_places_the_voxels() {
        let volume = Volume::read(&file()).unwrap();
        let found = [
            [10.0, 0.0, 0.0],
            [8.0, 0.0, 0.0],
            [8.0, -2.0, 2.0],
            [12.0, 0.0, 0.0],
        ]
        .map(|point| volume.at(point));
        assert_eq!((found, volume.is_talairach), ([301, 302, 308, 0], true));
    }

    #[test]
    fn every_cut_is_refused_and_no_changed_byte_panics() {
        for at in 0..file().len() {
            assert!(Volume::read(&file()[..at]).is_err());
            for byte in [0, 0x7f, 0xff] {
                let mut changed = file();
                changed[at] = byte;
                Volume::read(&changed)
                    .map(|volume| volume.at([9.0, 0.0, 0.0]))
                    .ok();
            }
        }
    }
}

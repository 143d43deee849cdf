//! `kernels NAME FILE SIZE` runs one of the benchmark's kernels natively on a file of 64-bit floats, and prints its
//! seconds. `kernels open FILE SAMPLES` does so for the first page of a recording.

use std::error::Error;
use std::io::{Read, Seek, SeekFrom};
use std::time::Instant;

use rolandic_common::Progress;
use rolandic_recording::{File, Recording, Source};

struct Handle(std::fs::File);

impl Source for Handle {
    fn size(&self) -> u64 {
        self.0.metadata().map_or(0, |metadata| metadata.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        (&self.0)
            .seek(SeekFrom::Start(offset))
            .and_then(|_| (&self.0).read_exact(buffer))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let [name, path, size] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: kernels NAME FILE SIZE".into());
    };
    let bytes = if name == "open" {
        Vec::new()
    } else {
        std::fs::read(path)?
    };
    let values: Vec<f64> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f64::from_le_bytes(bytes))
        .collect();
    let began = Instant::now();
    if name == "open" {
        let recording = Recording::open(
            &File::new(path, Handle(std::fs::File::open(path)?)),
            &Vec::new(),
            &Default::default(),
            Progress::silent(),
        )?;
        std::hint::black_box(recording.read(
            &Vec::from_iter(0..recording.channels().len()),
            0..size.parse()?,
        )?);
    } else {
        std::hint::black_box(rolandic_analysis::kernels::run(
            name,
            &values,
            size.parse()?,
        ));
    }
    println!("{}", began.elapsed().as_secs_f64());
    Ok(())
}

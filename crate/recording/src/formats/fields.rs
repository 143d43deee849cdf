//! Little-endian numbers at fixed places in a header. The caller has checked that the header is long enough.

pub trait Fields: AsRef<[u8]> {
    fn bytes_at<const N: usize>(&self, at: usize) -> [u8; N] {
        std::array::from_fn(|index| self.as_ref()[at + index])
    }

    fn u16(&self, at: usize) -> u16 {
        u16::from_le_bytes(self.bytes_at(at))
    }

    fn i16(&self, at: usize) -> i16 {
        self.u16(at) as i16
    }

    fn u32(&self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes_at(at))
    }

    fn i32(&self, at: usize) -> i32 {
        self.u32(at) as i32
    }

    fn u64(&self, at: usize) -> u64 {
        u64::from_le_bytes(self.bytes_at(at))
    }

    fn i64(&self, at: usize) -> i64 {
        self.u64(at) as i64
    }

    fn f32(&self, at: usize) -> f64 {
        f32::from_bits(self.u32(at)).into()
    }

    fn f64(&self, at: usize) -> f64 {
        f64::from_bits(self.u64(at))
    }
}

impl Fields for [u8] {}

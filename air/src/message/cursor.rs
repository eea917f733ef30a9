//! Reads and writes bit fields, most significant first.

pub(super) struct Reader<'a> {
    octets: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self { octets, position: 0 }
    }

    pub fn bits(&mut self, count: usize) -> Option<u32> {
        let end = self.position + count;
        let span = self.octets.get(self.position / 8..end.div_ceil(8))?;
        self.position = end;
        let window = span.iter().fold(0_u64, |window, &octet| window << 8 | u64::from(octet));
        Some((window >> (end.next_multiple_of(8) - end) & ((1 << count) - 1)) as u32)
    }

    /// The next whole octet, left unread.
    pub fn peek(&self) -> Option<u8> {
        self.octets.get(self.position.div_ceil(8)).copied()
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    pub fn digits(&mut self, count: usize) -> Option<String> {
        (0..count).map(|_| char::from_digit(self.bits(4)?, 10)).collect()
    }
}

#[derive(Default)]
pub(super) struct Writer {
    octets: Vec<u8>,
    position: usize,
}

impl Writer {
    pub fn bits(&mut self, count: usize, value: u32) {
        for shift in (0..count).rev() {
            if self.position.is_multiple_of(8) {
                self.octets.push(0);
            }
            self.octets[self.position / 8] |= ((value >> shift) as u8 & 1) << (7 - self.position % 8);
            self.position += 1;
        }
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    pub fn digits(&mut self, digits: &str) {
        for digit in digits.chars().filter_map(|digit| digit.to_digit(10)) {
            self.bits(4, digit);
        }
    }

    /// The octets, padded with zeros to at least `length`.
    pub fn finish(mut self, length: usize) -> Vec<u8> {
        self.octets.resize(self.octets.len().max(length), 0);
        self.octets
    }
}

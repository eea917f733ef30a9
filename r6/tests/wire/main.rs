//! Holds the codec, docs/r6-wire.md and the Wireshark dissector to one schema.

#![cfg(test)]

mod capture;
mod circuit;
mod dissector;
mod document;
mod frames;
mod round_trip;
mod tables;

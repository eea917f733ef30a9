//! The Dispatch Position Switch: circuits, mixing and the local floor.

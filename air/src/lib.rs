//! The TETRAPOL air interface: messages, bearers, the terminal and the vocoder.

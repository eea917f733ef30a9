//! A simulated TETRAPOL network with its radios.

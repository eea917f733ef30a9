//! R6-I1: the voice circuit of one gate.

//! The HTTP and WebSocket API of the r6dc centre.

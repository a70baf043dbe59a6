//! The attributes of `optim`.

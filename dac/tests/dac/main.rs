//! The real DAC against the real network, under a virtual clock, with a scripted DCS and DPS.

#![cfg(test)]

/// Takes the first waiting message that matches, and those before it; gives `$value`.
macro_rules! expect {
    ($bench:expr, $pattern:pat $(if $guard:expr)? $(=> $value:expr)?) => {{
        let seen = $bench.messages.clone();
        loop {
            match $bench.messages.pop_front() {
                Some($pattern) $(if $guard)? => break $($value)?,
                Some(_) => {}
                None => panic!("no {} in {seen:#?}", stringify!($pattern $(if $guard)?)),
            }
        }
    }};
}

macro_rules! count {
    ($bench:expr, $pattern:pat $(if $guard:expr)?) => {
        $bench.messages.iter().filter(|message| matches!(message, $pattern $(if $guard)?)).count()
    };
}

mod bench;
mod circuit_control;
mod fallback;
mod group_calls;
mod notices;
mod private_calls;
mod random;
mod script;
mod server;
mod speech;

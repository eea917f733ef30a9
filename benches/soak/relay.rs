//! Carries R6-I3 between the centre and the DAC, so that the link can be cut.

use std::{convert::Infallible, io, net::SocketAddr};

use anyhow::{Context, Result};
use tokio::{
    io::copy_bidirectional,
    net::{TcpListener, TcpStream},
    sync::{mpsc, oneshot},
};
use tokio_util::task::AbortOnDropHandle;

use crate::shared::process::ANY_PORT;

/// Asks for a cut, and is answered when the centre has connected again.
type Cut = oneshot::Sender<()>;

pub struct Relay {
    pub address: SocketAddr,
    cuts: mpsc::Sender<Cut>,
    _task: AbortOnDropHandle<io::Result<Infallible>>,
}

impl Relay {
    pub async fn start(dac: SocketAddr) -> Result<Self> {
        let (listener, (cuts, asked)) = (TcpListener::bind(ANY_PORT).await?, mpsc::channel(1));
        let address = listener.local_addr()?;
        Ok(Self { address, cuts, _task: AbortOnDropHandle::new(tokio::spawn(carry(listener, dac, asked))) })
    }

    /// Returns when the centre has connected again.
    pub async fn cut(&self) -> Result<()> {
        let (cut, mended) = oneshot::channel();
        self.cuts.send(cut).await.context("the relay has stopped")?;
        mended.await.context("the relay has stopped")
    }
}

async fn carry(
    listener: TcpListener,
    dac: SocketAddr,
    mut cuts: mpsc::Receiver<Cut>,
) -> io::Result<Infallible> {
    let mut latest: Option<Cut> = None;
    loop {
        let (mut centre, mut dac) = (listener.accept().await?.0, TcpStream::connect(dac).await?);
        centre.set_nodelay(true)?;
        dac.set_nodelay(true)?;
        if let Some(cut) = latest.take() {
            let _ = cut.send(());
        }
        tokio::select! {
            _ = copy_bidirectional(&mut centre, &mut dac) => {}
            cut = cuts.recv() => latest = cut,
        }
    }
}

//! A TLS proxy that serves the centre under a prefix, and a tunnel that lets plain clients reach it.

use std::{error::Error, net::SocketAddr, path::Path};

use hyper::{Request, Response, body::Incoming, client, server, service::service_fn, upgrade};
use hyper_util::rt::TokioIo;
use r6dc_service::tls::{Connector, MutualFiles, ServerFiles};
use tokio::{
    io::copy_bidirectional,
    net::{TcpListener, TcpStream},
};

const PREFIX: &str = "/control/radio";

type Failure = Box<dyn Error + Send + Sync>;

/// `site` holds the trial certificates, and the centre uses TLS too. Gives the centre's URL through the tunnel.
pub async fn start_proxy(site: &Path, centre: SocketAddr) -> String {
    let (certificate, key) = (site.join("centre.pem"), site.join("centre-key.pem"));
    let acceptor =
        ServerFiles { certificate: certificate.clone(), key: key.clone() }.load().unwrap().acceptor();
    let files = MutualFiles { certificate, key, trust: site.join("authority.pem"), peer: None };
    let connector = files.connector("tls", &centre.to_string()).unwrap();
    let upstream = connector.clone();
    let proxy = listen(move |socket| {
        let (accepting, upstream) = (acceptor.accept(socket), upstream.clone());
        async move {
            let service = service_fn(move |request| forward(request, centre, upstream.clone()));
            let client = TokioIo::new(accepting.await?);
            Ok(server::conn::http1::Builder::new().serve_connection(client, service).with_upgrades().await?)
        }
    })
    .await;
    let tunnel = listen(move |mut socket| {
        let connector = connector.clone();
        async move {
            let mut secured = connector.connect(TcpStream::connect(proxy).await?).await?;
            Ok(copy_bidirectional(&mut socket, &mut secured).await.map(drop)?)
        }
    })
    .await;
    format!("http://{tunnel}{PREFIX}")
}

async fn listen<F>(serve: impl Fn(TcpStream) -> F + Send + 'static) -> SocketAddr
where
    F: Future<Output = Result<(), Failure>> + Send + 'static,
{
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            tokio::spawn(serve(socket));
        }
    });
    address
}

async fn forward(
    mut request: Request<Incoming>,
    centre: SocketAddr,
    tls: Connector,
) -> Result<Response<Incoming>, Failure> {
    *request.uri_mut() =
        request.uri().to_string().strip_prefix(PREFIX).ok_or("outside the prefix")?.parse()?;
    let headers = request.headers_mut();
    let host = headers.insert("host", centre.to_string().parse()?).ok_or("no host")?;
    headers.insert("x-forwarded-host", host);
    headers.insert("x-forwarded-proto", "https".parse()?);
    headers.insert("x-forwarded-for", "192.0.2.7".parse()?);
    let near = upgrade::on(&mut request);
    let stream = tls.connect(TcpStream::connect(centre).await?).await?;
    let (mut sender, connection) = client::conn::http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection.with_upgrades());
    let mut response = sender.send_request(request).await?;
    let far = upgrade::on(&mut response);
    tokio::spawn(async move {
        Ok::<_, Failure>(
            copy_bidirectional(&mut TokioIo::new(near.await?), &mut TokioIo::new(far.await?)).await?,
        )
    });
    Ok(response)
}

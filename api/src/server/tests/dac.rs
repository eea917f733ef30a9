//! A DAC of one gate, whose calls are answered at once.

use std::net::SocketAddr;

use futures_util::{SinkExt, StreamExt};
use r6dc_r6::i3::*;
use r6dc_tetrapol::{CallPriority, CellId, OrganisationId, SystemMode};
use tokio::{
    net::{TcpListener, UdpSocket},
    sync::mpsc,
    time::timeout,
};
use tokio_util::codec::Framed;

use super::PATIENCE;

pub struct Dac {
    said: mpsc::UnboundedSender<DacMessage>,
    heard: mpsc::UnboundedReceiver<DcsMessage>,
}

impl Dac {
    pub async fn accept(listener: &TcpListener) -> Self {
        let mut link = Framed::new(listener.accept().await.unwrap().0, DacCodec);
        let circuit = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        let ((said, mut to_say), (hear, heard)) = (mpsc::unbounded_channel(), mpsc::unbounded_channel());
        tokio::spawn(async move {
            loop {
                let messages = tokio::select! {
                    Some(message) = to_say.recv() => vec![message],
                    request = link.next() => {
                        let Some(Ok(Ok(request))) = request else { break };
                        let _ = hear.send(request.clone());
                        answers(request, circuit.local_addr().unwrap())
                    }
                };
                for message in messages {
                    // The centre may have gone.
                    let _ = link.send(message).await;
                }
            }
        });
        Self { said, heard }
    }

    pub fn say(&self, message: DacMessage) {
        self.said.send(message).unwrap();
    }

    /// The next request that is wanted.
    pub async fn hear(&mut self, wanted: impl Fn(&DcsMessage) -> bool) -> DcsMessage {
        let next = async {
            loop {
                match self.heard.recv().await.unwrap() {
                    request if wanted(&request) => return request,
                    _ => {}
                }
            }
        };
        timeout(PATIENCE, next).await.unwrap()
    }

    pub async fn closed(mut self) {
        timeout(PATIENCE, async { while self.heard.recv().await.is_some() {} }).await.unwrap();
    }
}

fn answers(request: DcsMessage, circuit: SocketAddr) -> Vec<DacMessage> {
    let (gate, reference) = (GateId::MIN, CallReference::MIN);
    let end = |reference, cause| DacMessage::End { gate: Some(gate), reference, cause, request: None };
    let begin = DacMessage::CallReference { gate, reference, reference_type: ReferenceType::New };
    match request {
        DcsMessage::InterfaceReq { version, circuits: Some(_), .. } => {
            vec![DacMessage::InterfaceInd { version, epoch: None }]
        }
        DcsMessage::ConfigurationReq { query } => {
            vec![DacMessage::ConfigurationInd {
                query: Some(query),
                objects: vec![object(query.class, circuit)],
            }]
        }
        DcsMessage::SortedListInd { trunk, .. } => {
            vec![DacMessage::SortedListAck {
                trunk: Some(trunk),
                class: Some(ListClass::Group),
                failure: None,
            }]
        }
        DcsMessage::DefaultCallWithdrawal { .. } => vec![end(None, Cause::CallOver)],
        DcsMessage::Withdrawal { .. } => vec![end(Some(reference), Cause::CallOver)],
        DcsMessage::OutgoingSetup { .. } => {
            vec![
                begin,
                DacMessage::Connect { gate, reference, priority: CallPriority::Routine, encrypted: false },
            ]
        }
        DcsMessage::RemoteCallClearing { .. } => vec![begin, end(Some(reference), Cause::UnknownNumber)],
        _ => vec![],
    }
}

fn object(class: ObjectClass, circuit: SocketAddr) -> ConfigObject {
    let (name, handler, organisation, trunk) =
        (String::new(), HandlerId::MIN, DcOrganisationId::MIN, TrunkId::MIN);
    match class {
        ObjectClass::Dac => ConfigObject::Dac(DacInfo { name }),
        ObjectClass::Handler => ConfigObject::Handler(HandlerInfo {
            id: handler,
            name,
            access: Access::Line,
            cell: CellId::MIN,
            mode: SystemMode::Normal,
        }),
        ObjectClass::Organisation => ConfigObject::Organisation(OrganisationInfo {
            id: organisation,
            name,
            serves: OrganisationId::MIN,
        }),
        ObjectClass::Trunk => {
            let (kind, services) = (TrunkKind::Trunk, vec![Service::Private, Service::Sms]);
            ConfigObject::Trunk(TrunkInfo { id: trunk, name, handler, organisation, kind, services })
        }
        ObjectClass::Gate => ConfigObject::Gate(GateInfo {
            id: GateId::MIN,
            trunk,
            address: "101900001".parse().unwrap(),
            registered: true,
            forwarded_to: None,
            circuit,
        }),
    }
}

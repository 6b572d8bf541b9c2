//! Starts the servers on loopback, and connects their clients.

use sqlx::PgPool;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Channel, Server};

use crate::api::tracker_client::TrackerClient;
use crate::api::tracker_server::{Tracker, TrackerServer};
use crate::by_hand::{ByHand, Updates};
use crate::on_store;
use crate::rounds::CLIENTS;

pub type Client = TrackerClient<Channel>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Store,
    ByHand,
    /// The hand-written server, with [`Updates::Optimistic`].
    Optimistic,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Store, Self::ByHand, Self::Optimistic];
}

/// Each client has its own connection.
pub struct Servers([Vec<Client>; 3]);

impl Servers {
    /// Each gets its own `pool`.
    pub async fn start(pool: impl AsyncFn() -> PgPool) -> Self {
        Self([
            serve(on_store::store(pool().await).unwrap()).await,
            serve(ByHand::new(pool().await, Updates::Locking)).await,
            serve(ByHand::new(pool().await, Updates::Optimistic)).await,
        ])
    }

    pub fn clients(&self, side: Side) -> &[Client] {
        &self.0[side as usize]
    }

    pub fn client(&self, side: Side) -> Client {
        self.clients(side)[0].clone()
    }
}

async fn serve(service: impl Tracker) -> Vec<Client> {
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap().with_nodelay(Some(true));
    let address = format!("http://{}", incoming.local_addr().unwrap());
    tokio::spawn(Server::builder().serve_with_incoming(TrackerServer::new(service), incoming));
    let mut clients = Vec::new();
    for _ in 0..CLIENTS {
        clients.push(TrackerClient::connect(address.clone()).await.unwrap());
    }
    clients
}

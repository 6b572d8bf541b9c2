//! Databases, server processes and their clients.

use std::fmt::Debug;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use orders::v1::order_service_client::OrderServiceClient;
use orders::v1::{
    CreateCustomerRequest, CreateOrderRequest, Customer, GetOrderRequest, GetProfileRequest, Order,
    Profile, UpdateProfileRequest,
};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Channel;
use tonic::{Code, Request, Status};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_orders");

type Authorized = InterceptedService<Channel, Bearer>;
pub type Client = OrderServiceClient<Authorized>;

/// Sends its key, if it has one.
#[derive(Clone)]
pub struct Bearer(Option<String>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(key) = &self.0 {
            request
                .metadata_mut()
                .insert("authorization", format!("Bearer {key}").parse().unwrap());
        }
        Ok(request)
    }
}

fn key_of(caller: &str) -> String {
    format!("{caller}-0123456789abcdef")
}

pub fn sqlite_file(folder: &TempDir) -> String {
    folder.path().join("orders.db").display().to_string()
}

/// The URL of a new, empty database, and the host and port in it.
pub async fn postgres() -> (String, String) {
    let settings = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
    let part = |key| settings.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
    let address = format!("{}:{}", part("host="), part("port="));
    let url =
        |name: &str| format!("postgres://{}:{}@{address}/{name}", part("user="), part("password="));
    let (mut connection, name) =
        (PgConnection::connect(&url(part("dbname="))).await.unwrap(), prost_aip::change::new_id());
    sqlx::raw_sql(AssertSqlSafe(format!("CREATE DATABASE {name}")))
        .execute(&mut connection)
        .await
        .unwrap();
    (url(&name), address)
}

/// It is killed when dropped, with no chance to tidy up.
pub struct Server {
    process: Child,
    pub address: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

impl Server {
    /// Starts them all at once, and waits until they are ready.
    pub fn start<const N: usize>(database: Option<&str>) -> [Self; N] {
        Self::start_with(Command::new(PROGRAM), database)
    }

    /// Starts one that knows the callers `staff`, `ann` and `bob`.
    pub fn start_with_keys(database: Option<&str>) -> Self {
        let keys = ["staff", "ann", "bob"].map(|caller| format!("{caller}={}", key_of(caller)));
        let mut command = Command::new(PROGRAM);
        command.env("ORDERS_KEYS", keys.join(","));
        let [server] = Self::start_with(command, database);
        server
    }

    /// `command` runs the program with the arguments that it is given.
    pub fn start_with<const N: usize>(mut command: Command, database: Option<&str>) -> [Self; N] {
        command.args(["--address", "127.0.0.1:0"]).env("ORDERS_TOKEN_KEY", "5a".repeat(32));
        command
            .args(database.iter().flat_map(|database| ["--database", database]))
            .stdout(Stdio::piped());
        let servers =
            [(); N].map(|()| Self { process: command.spawn().unwrap(), address: String::new() });
        servers.map(|mut server| {
            let line = BufReader::new(server.process.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap();
            line.strip_prefix("listening on ").unwrap().clone_into(&mut server.address);
            server
        })
    }

    pub fn client(&self) -> Client {
        Client::new(self.connect(Bearer(None)))
    }

    pub fn client_of(&self, caller: &str) -> Client {
        Client::new(self.channel_of(caller))
    }

    pub fn channel_of(&self, caller: &str) -> Authorized {
        self.connect(Bearer(Some(key_of(caller))))
    }

    fn connect(&self, bearer: Bearer) -> Authorized {
        let endpoint = Channel::from_shared(format!("http://{}", self.address)).unwrap();
        InterceptedService::new(endpoint.connect_lazy(), bearer)
    }
}

pub async fn add_ann(client: &mut Client) -> Customer {
    let customer = Some(Customer {
        display_name: "Ann".into(),
        payment_token: "secret".into(),
        ..Customer::default()
    });
    let request =
        CreateCustomerRequest { customer, customer_id: "ann".into(), ..Default::default() };
    client.create_customer(request).await.unwrap().into_inner()
}

pub fn order_of(product: &str) -> CreateOrderRequest {
    let order = Some(Order { product: product.into(), quantity: 1, ..Order::default() });
    CreateOrderRequest { parent: "customers/ann".into(), order, ..Default::default() }
}

pub fn request_id(number: usize) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

pub async fn get(client: &mut Client, name: &str) -> Result<Order, Status> {
    Ok(client.get_order(GetOrderRequest { name: name.into(), read_mask: None }).await?.into_inner())
}

/// The note in the profile of `customer`.
pub async fn note(client: &mut Client, customer: &str) -> Result<String, Status> {
    let request = GetProfileRequest { name: format!("{customer}/profile") };
    Ok(client.get_profile(request).await?.into_inner().delivery_note)
}

pub async fn set_note(client: &mut Client, customer: &str, note: &str) -> Result<(), Status> {
    let name = format!("{customer}/profile");
    let profile = Some(Profile { name, delivery_note: note.into(), ..Profile::default() });
    client.update_profile(UpdateProfileRequest { profile, update_mask: None }).await.map(drop)
}

#[track_caller]
pub fn code<T: Debug>(result: Result<T, Status>) -> Code {
    result.unwrap_err().code()
}

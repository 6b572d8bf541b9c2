//! One server in memory for every form of the API. It knows no field by its name.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use prost_aip::change::{Change, Write};
use prost_aip::{Error, ListQuery, ListRequest, Message, PageTokens, store};

#[derive(Default)]
pub struct Books<B> {
    stored: Mutex<BTreeMap<String, B>>,
    /// By request id.
    answers: Mutex<HashMap<String, B>>,
}

impl<B: Message> Books<B> {
    pub fn get(&self, name: &str) -> Option<B> {
        self.stored.lock().unwrap().get(name).cloned()
    }

    pub fn list<Q: ListRequest<Resource = B>>(&self, request: &Q) -> Result<Q::Response, Error> {
        let stored = self.stored.lock().unwrap();
        let is_shown =
            |book: &&B| store::shows_deleted(request) || store::is_deleted(*book) != Some(true);
        ListQuery::new(request, &PageTokens::new([7; 32]))?
            .respond(stored.values().filter(is_shown))
    }

    pub fn write(
        &self,
        request: &impl Message,
        plan: impl FnOnce() -> Result<Change<B>, Error>,
    ) -> Result<B, Error> {
        let id = store::request_id(request).into_owned();
        if let Some(answer) = self.answers.lock().unwrap().get(&id) {
            return Ok(answer.clone());
        }
        let change = plan()?;
        let mut stored = self.stored.lock().unwrap();
        match change.write() {
            Write::Insert(_) | Write::CheckAbsent(_) if stored.contains_key(change.name()) => {
                return Err(change.conflict());
            }
            Write::Insert(book) | Write::Replace(book) => {
                stored.insert(change.name().to_owned(), book.clone());
            }
            Write::Remove(_) => drop(stored.remove(change.name())),
            Write::CheckAbsent(_) | Write::Nothing => {}
        }
        let answer = change.into_resource();
        if !id.is_empty() {
            self.answers.lock().unwrap().insert(id, answer.clone());
        }
        Ok(answer)
    }
}

/// The descriptors of one form, and its server.
macro_rules! serve {
    ($form:ident) => {{
        use prost_aip::change::new_id;
        use prost_aip::prelude::*;
        use tonic::{Request, Response, Status};
        use $crate::support::$form::*;

        type Answer<T> = Result<Response<T>, Status>;
        struct Service($crate::server::Books<Book>);

        impl Service {
            fn update(&self, request: &UpdateBookRequest) -> Result<Book, prost_aip::Error> {
                self.0.write(request, || {
                    request.plan_update(self.0.get(request.target_name()?.as_str()))
                })
            }
        }

        #[tonic::async_trait]
        impl books_server::Books for Service {
            async fn get_book(&self, request: Request<GetBookRequest>) -> Answer<Book> {
                let name = request.get_ref().target_name()?;
                let mut book =
                    self.0.get(name.as_str()).ok_or(prost_aip::Error::not_found(&name))?;
                request.get_ref().apply_read_mask(&mut book)?;
                Ok(book.into())
            }

            async fn list_books(
                &self,
                request: Request<ListBooksRequest>,
            ) -> Answer<ListBooksResponse> {
                Ok(self.0.list(request.get_ref())?.into())
            }

            async fn create_book(&self, request: Request<CreateBookRequest>) -> Answer<Book> {
                let request = request.get_ref();
                request.validate_id()?;
                Ok(self.0.write(request, || request.plan_create(new_id))?.into())
            }

            async fn update_book(&self, request: Request<UpdateBookRequest>) -> Answer<Book> {
                Ok(self.update(request.get_ref())?.into())
            }

            async fn delete_book(&self, request: Request<DeleteBookRequest>) -> Answer<Book> {
                let request = request.get_ref();
                Ok(self.0.write(request, || request.plan_delete(self.0.get(&request.name)))?.into())
            }

            async fn undelete_book(&self, request: Request<UndeleteBookRequest>) -> Answer<Book> {
                let request = request.get_ref();
                Ok(self
                    .0
                    .write(request, || request.plan_undelete(self.0.get(&request.name)))?
                    .into())
            }

            async fn batch_update_books(
                &self,
                request: Request<BatchUpdateBooksRequest>,
            ) -> Answer<BatchUpdateBooksResponse> {
                let requests = request.into_inner().into_requests()?;
                let books = requests.iter().map(|it| self.update(it)).collect::<Result<_, _>>()?;
                Ok(BatchUpdateBooksResponse { books }.into())
            }
        }

        let start = || {
            let service = books_server::BooksServer::new(Service($crate::server::Books::default()));
            tonic::service::Routes::new(service)
        };
        (DESCRIPTORS, start as fn() -> tonic::service::Routes)
    }};
}
pub(crate) use serve;

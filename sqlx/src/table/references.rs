//! Fields that must name a resource that exists. A `Store` enforces them, since it has the other table.

use std::any::TypeId;

use prost_aip::__private::{Bindings, Texts, shorten_input};
use prost_aip::store::internal;
use prost_aip::{Code, Dialect, Message, SqlTable, store};

use super::ancestry::{Shape, prefix};
use super::definition::{Definition, Index};
use super::layout::{self, names_under};
use super::{Table, bad_table};
use crate::backend::{Backend, quoted};
use crate::error::Error;

#[derive(Clone)]
pub(crate) struct Reference {
    pub field: Texts,
    pub target: TypeId,
    pub target_name: &'static str,
    check_name: fn(&str) -> Result<(), prost_aip::Error>,
    /// Each shape of the referrer, and the depth of the ancestor that its target must have too.
    scopes: Vec<(Shape, usize)>,
    /// Quoted. It is empty until the table is laid out.
    column: String,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Says that `field`, a string or a list of them, is empty or names a `T` that exists. Only a
    /// [`Store`](crate::Store) writes to such a table.
    ///
    /// The `T` must lie under the same ancestor: the nearest that the patterns of the two share. So an issue's
    /// label is in the project. A value is checked when it is new, and a hidden or soft-deleted `T`
    /// counts as missing. From then on that `T` cannot be removed, not even by `force`.
    ///
    /// # Errors
    ///
    /// If `field` has another type or no column of its own, or if `T` is no resource.
    pub fn with_reference<T: Message>(self, field: &str) -> Result<Self, Error> {
        let targets = Shape::all_of::<T>();
        self.add_reference::<T>(field, |shape| {
            Some(targets.iter().map(|target| shape.shared_depth(target)).max().unwrap_or(0))
        })
    }

    /// Like [`with_reference`](Self::with_reference), but the two need only share `ancestor`, which is a
    /// pattern such as `"orgs/{org}"`. If it is empty, the `T` may be anywhere.
    ///
    /// # Errors
    ///
    /// As for that method, or if either cannot lie under `ancestor`.
    pub fn with_reference_under<T: Message>(
        self,
        ancestor: &str,
        field: &str,
    ) -> Result<Self, Error> {
        let ancestor = Shape::parse(ancestor);
        let fits = Shape::all_of::<T>().iter().any(|target| target.has_ancestor(&ancestor));
        self.add_reference::<T>(field, |shape| {
            (fits && shape.has_ancestor(&ancestor)).then_some(ancestor.depth())
        })
    }

    fn add_reference<T: Message>(
        mut self,
        field: &str,
        scope: impl Fn(&Shape) -> Option<usize>,
    ) -> Result<Self, Error> {
        let target_name = internal::message_name::<T>();
        if store::name_field::<T>().is_none() {
            return Err(bad_table::<R>(format_args!("{target_name} is not a resource")));
        }
        let scopes = Shape::all_of::<R>().into_iter().map(|it| scope(&it).map(|depth| (it, depth)));
        let scopes = scopes.collect::<Option<_>>().ok_or_else(|| {
            bad_table::<R>(format_args!("`{field}`: not both ends lie under that ancestor"))
        })?;
        self.description.references.push(Reference {
            field: Texts::new::<R>(field).map_err(bad_table::<R>)?,
            target: TypeId::of::<T>(),
            target_name,
            check_name: internal::check_name::<T>,
            scopes,
            column: String::new(),
        });
        self.laid_out_again()
    }
}

impl Reference {
    /// Finds its column, and gives the index by which a target finds its referrers.
    pub(super) fn lay_out<R: Message>(
        &mut self,
        definition: &Definition,
        map: &SqlTable<R>,
    ) -> Result<Option<Index>, Error> {
        let path = self.field.path();
        let name = layout::column_name(&map.stored_path(path))?;
        if !definition.has_column(&name) {
            let cause = format!("`{path}` needs a column of its own to be a reference");
            return Err(Error::bad_table(cause));
        }
        self.column = quoted(definition.dialect, &name);
        let index = layout::index_name(&definition.name, &["aip_target".to_owned(), name]);
        Ok((!self.field.is_list()).then(|| Index::new(index, self.column.clone())))
    }

    /// Checks that a resource under `parent` may name `target`, without looking for it.
    pub fn check_target(&self, parent: &str, target: &str) -> Result<(), prost_aip::Error> {
        (self.check_name)(target)?;
        let depth = self.scopes.iter().find(|it| it.0.has_parent(parent)).map_or(0, |it| it.1);
        let ancestor = prefix(parent, depth);
        if prefix(target, depth) == ancestor {
            return Ok(());
        }
        let [target, ancestor] = [target, ancestor].map(shorten_input);
        let message = format!("{target:?} must lie under {ancestor:?}");
        Err(prost_aip::Error::new(Code::InvalidArgument, "REFERENCE_OUT_OF_SCOPE", message))
    }

    /// The condition that a row which would outlast `name` refers to it, or to a resource under it.
    pub fn holds_on_to(&self, name: &str, bindings: &mut Bindings, dialect: Dialect) -> String {
        let mut range = |name: &str| names_under(name).map(|bound| bindings.bind(bound));
        let ([low, high], column) = (range(name), &self.column);
        // A list has no index, so look only where its referrers can be.
        let depth = self.scopes.iter().map(|it| it.1).min().filter(|it| *it > 0);
        let near = depth.filter(|_| self.field.is_list()).map(|depth| range(prefix(name, depth)));
        let name = bindings.bind(name);
        let is_inside = |it: &str| format!("({it} = {name} OR ({it} > {low} AND {it} < {high}))");
        let refers = match (self.field.is_list(), dialect) {
            (false, _) => is_inside(column),
            (true, Dialect::Sqlite) => format!(
                "EXISTS (SELECT 1 FROM (SELECT {column} AS aip_json), json_each(aip_json) AS aip_each WHERE {})",
                is_inside("aip_each.value")
            ),
            (true, _) => format!(
                "EXISTS (SELECT 1 FROM jsonb_array_elements_text({column}) AS aip_each (aip_target) WHERE {})",
                is_inside("aip_target COLLATE \"C\"")
            ),
        };
        let near = near.map(|[low, high]| format!(" AND aip_name > {low} AND aip_name < {high}"));
        format!("{refers} AND NOT {}{}", is_inside("aip_name"), near.unwrap_or_default())
    }
}

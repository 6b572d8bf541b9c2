//! The options that settle what the generator would otherwise work out from the protos.

use super::config::Builder;

/// # Options for an API that strays from the AIPs
impl Builder {
    /// Chooses the Rust identifier of the name type that a resource type gets.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .rename("library.example.com/Book", "VolumeName")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.aip.rs")?.contains("pub struct VolumeName"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rename(mut self, resource_type: impl Into<String>, name: impl Into<String>) -> Self {
        self.options.renames.push((resource_type.into(), name.into()));
        self
    }

    /// Chooses the field that a pager takes its items from, for a response with several lists or maps.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .page_items(".shop.SearchResponse.hits") // not `ads`
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// # assert!(read("shop.aip.rs")?.contains("items(hits: Item)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn page_items(mut self, field: impl Into<String>) -> Self {
        self.options.page_items.push(field.into());
        self
    }

    /// Chooses whether a resource's Delete is soft, which means that it only sets `delete_time`.
    ///
    /// You need this if the resource has a `delete_time`, but its Delete does not return it and there is
    /// no Undelete. The API then does not show which is meant.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .soft_delete("shop.example.com/Item", true)
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("DeleteRequest for DeleteItemRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn soft_delete(mut self, resource_type: impl Into<String>, is_soft: bool) -> Self {
        self.options.soft_deletes.push((resource_type.into(), is_soft.to_string()));
        self
    }

    /// Names the fields that hold the page token in a request and in its response, for an API that does
    /// not call them `page_token` and `next_page_token`.
    ///
    /// A plain name applies to every message. A full name, such as `".shop.ListItemsRequest.cursor"`,
    /// applies to that message alone.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .page_tokens("cursor", "next_cursor")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("ListRequest for ListItemsRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn page_tokens(
        mut self,
        in_request: impl Into<String>,
        in_response: impl Into<String>,
    ) -> Self {
        self.options.page_tokens.push((in_request.into(), in_response.into()));
        self
    }

    /// Chooses the field of a Create request that holds the id of the new resource.
    ///
    /// The field may be inside the resource, as in `".library.v1.CreateBookRequest.book.isbn"`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .create_id(".shop.CreateItemRequest.slug")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("CreateRequest for CreateItemRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn create_id(mut self, field: impl Into<String>) -> Self {
        self.options.create_ids.push(field.into());
        self
    }

    /// Says that the server always chooses the id of the new resource, although a field of this Create
    /// request looks as if it might hold one.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .server_id(".shop.CreateItemRequest")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("CreateRequest for CreateItemRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn server_id(mut self, request: impl Into<String>) -> Self {
        self.options.server_ids.push(request.into());
        self
    }

    /// Chooses the field of an Update request that holds the new values. The paths of the request's mask
    /// start inside that field.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .update_patch(".shop.UpdateItemRequest.after") // not `before`
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("UpdateRequest for UpdateItemRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn update_patch(mut self, field: impl Into<String>) -> Self {
        self.options.update_patches.push(field.into());
        self
    }

    /// Chooses the field of an Update request that lists the paths to write. It is a `FieldMask`, or a
    /// string with commas between the paths.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .update_mask(".shop.UpdateStockRequest.columns")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("UpdateRequest for UpdateStockRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn update_mask(mut self, field: impl Into<String>) -> Self {
        self.options.update_masks.push(field.into());
        self
    }

    /// Says that an Update request has no mask, although one of its fields looks as if it might be one.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .no_update_mask(".shop.UpdateStockRequest")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(read("shop.aip.rs")?.contains("UpdateRequest for UpdateStockRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn no_update_mask(mut self, request: impl Into<String>) -> Self {
        self.options.no_update_masks.push(request.into());
        self
    }

    /// Gives a field the role that the AIPs call `role`, such as `validate_only`. With `none`, it takes
    /// away the role that the field has by its name.
    ///
    /// `field` is a full name, or a bare one for every field that is called so.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .role(".library.Book.create_time", "none")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(!read("library.aip.rs")?.contains("CREATE_TIME"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn role(mut self, field: impl Into<String>, role: impl Into<String>) -> Self {
        self.options.roles.push((field.into(), role.into()));
        self
    }

    /// Says that an RPC is a custom method, although its name starts with a standard verb. Its request
    /// then gets none of that verb's helpers.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .custom_method(".shop.Shop.UpdateIndex")
    ///     .compile_protos(&["proto/shop.proto"], &["proto"])?;
    /// assert!(!read("shop.aip.rs")?.contains("UpdateRequest for UpdateIndexRequest"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn custom_method(mut self, rpc: impl Into<String>) -> Self {
        self.options.custom_methods.push(rpc.into());
        self
    }
}

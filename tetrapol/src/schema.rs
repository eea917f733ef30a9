//! JSON schemas of the types that check their own form.

use utoipa::{
    PartialSchema, ToSchema,
    openapi::{ObjectBuilder, RefOr, Schema, Type},
};

use crate::{
    Address, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId, SubAddress, TransmitPriority,
};

/// Gives JSON schemas to identities made by [`ranged_id`].
#[macro_export]
macro_rules! ranged_schemas {
    ($($name:ident: $description:literal),* $(,)?) => {$(
        impl ::utoipa::ToSchema for $name {}

        impl ::utoipa::PartialSchema for $name {
            fn schema() -> ::utoipa::openapi::RefOr<::utoipa::openapi::Schema> {
                ::utoipa::openapi::ObjectBuilder::new()
                    .schema_type(::utoipa::openapi::Type::Integer)
                    .description(Some($description))
                    .minimum(Some($name::MIN.get()))
                    .maximum(Some($name::MAX.get()))
                    .into()
            }
        }
    )*};
}

ranged_schemas!(
    GroupId: "A group of radios.",
    CoverageId: "A set of cells that carries group communications.",
    OpenChannelId: "The number of an open channel.",
    OrganisationId: "An organisation of the network.",
    CellId: "A radio cell or a line access base station.",
    TransmitPriority: "The priority of a press of PTT.",
);

impl ToSchema for crate::Scope {}

impl PartialSchema for crate::Scope {
    fn schema() -> RefOr<Schema> {
        let list = utoipa::openapi::ArrayBuilder::new().items(OrganisationId::schema());
        list.description(Some("Organisations of the network, by number.")).into()
    }
}

fn digits(count: &str, description: &str, example: &str) -> RefOr<Schema> {
    ObjectBuilder::new()
        .schema_type(Type::String)
        .description(Some(description))
        .pattern(Some(format!(r"^[\s.-]*([0-9][\s.-]*){{{count}}}$")))
        .examples([example])
        .into()
}

impl ToSchema for Address {}

impl PartialSchema for Address {
    fn schema() -> RefOr<Schema> {
        let description =
            "The address of a radio or a gate: nine digits. Spaces, dots and dashes are accepted.";
        digits(&Self::DIGITS.to_string(), description, "101510001")
    }
}

impl ToSchema for SubAddress {}

impl PartialSchema for SubAddress {
    fn schema() -> RefOr<Schema> {
        digits(
            &format!("1,{}", Self::MAX_DIGITS),
            "A number in the plan of a PABX or a dispatch centre.",
            "4711",
        )
    }
}

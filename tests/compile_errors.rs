//! Each misuse gives one readable error, on the user's tokens.

#[test]
fn misuse_is_reported() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

//! Compiles and runs the code in the README and the manual.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    errors: "docs/errors.md",
    features: "docs/features.md",
    fitting: "docs/fitting.md",
    getting_started: "docs/getting-started.md",
    methods: "docs/methods.md",
    migrating: "docs/migrating.md",
    objectives: "docs/objectives.md",
}

//! Compiles and runs the code in the README and the manual.

macro_rules! pages {
    ($($(#[$condition:meta])? $name:ident: $path:literal,)*) => {$(
        $(#[$condition])?
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme: "README.md",
    errors: "docs/errors.md",
    #[cfg(all(feature = "plot", feature = "serde"))]
    features: "docs/features.md",
    fitting: "docs/fitting.md",
    getting_started: "docs/getting-started.md",
    methods: "docs/methods.md",
    migrating: "docs/migrating.md",
    model_code: "docs/model-code.md",
    objectives: "docs/objectives.md",
}

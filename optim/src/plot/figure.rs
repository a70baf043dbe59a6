//! What a plot holds, apart from how it is drawn.

use std::path::Path;
use std::{fs, io};

use plotters::style::RGBColor;

use super::render;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
pub(super) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(super) const RED: RGBColor = RGBColor(213, 94, 0);
pub(super) const GREEN: RGBColor = RGBColor(0, 158, 115);
pub(super) const INK: RGBColor = RGBColor(50, 50, 50);
pub(super) const GREY: RGBColor = RGBColor(165, 170, 178);

/// More marks than this only make the file large, so a longer series is thinned evenly.
const MOST_MARKS: usize = 2000;

/// A place in a panel, as x and y. One that is not finite is left out, and breaks a line.
pub(super) type Spot = (f64, f64);

/// A finished plot. Labels may hold any text.
#[derive(Clone, Debug)]
#[must_use = "a plot does nothing until it is saved or turned into SVG"]
pub struct Plot {
    pub(super) title: String,
    pub(super) x_label: String,
    /// From the top down, on one x axis.
    pub(super) panels: Vec<Panel>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Panel {
    pub y_label: String,
    /// Whether y is the power of ten of what is shown.
    pub logarithmic: bool,
    /// Whether it takes a third of the height of an ordinary panel.
    pub minor: bool,
    /// From the back to the front.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// Its entry in the legend, unless empty.
    pub name: &'static str,
    pub colour: RGBColor,
    pub mark: Mark,
    pub spots: Vec<Spot>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Line,
    /// A thin line from each even spot to the next.
    Strokes,
    Dots,
    Rings,
    /// A translucent polygon.
    Area,
}

impl Layer {
    pub fn new(
        name: &'static str,
        colour: RGBColor,
        mark: Mark,
        spots: impl IntoIterator<Item = Spot>,
    ) -> Self {
        Self {
            name,
            colour,
            mark,
            spots: spots.into_iter().collect(),
        }
    }
}

impl Panel {
    pub fn new(y_label: impl Into<String>, layers: Vec<Layer>) -> Self {
        Self {
            y_label: y_label.into(),
            layers,
            ..Self::default()
        }
    }
}

/// The indices that are drawn of a series of this length.
pub(super) fn thinned(length: usize) -> impl Iterator<Item = usize> + Clone {
    let count = length.min(MOST_MARKS);
    (0..count).map(move |mark| mark * (length - 1) / (count - 1).max(1))
}

/// `count` evenly spaced numbers, from exactly `low` to exactly `high`.
pub(super) fn spaced(low: f64, high: f64, count: usize) -> Vec<f64> {
    let place = |index| low + (high - low) * (index as f64 / (count - 1) as f64);
    (0..count - 1).map(place).chain([high]).collect()
}

impl Plot {
    pub(super) fn new(x_label: impl Into<String>, panels: Vec<Panel>) -> Self {
        Self {
            title: String::new(),
            x_label: x_label.into(),
            panels,
        }
    }

    /// Puts a title above the plot.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Labels the horizontal axis.
    pub fn x_label(mut self, label: impl Into<String>) -> Self {
        self.x_label = label.into();
        self
    }

    /// Labels the vertical axis of the top panel.
    pub fn y_label(mut self, label: impl Into<String>) -> Self {
        self.panels[0].y_label = label.into();
        self
    }

    /// The plot as an SVG document.
    pub fn svg(&self) -> String {
        render::svg(self)
    }

    /// Writes the plot to an SVG file.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or its name ends in anything but `.svg`.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        if path
            .as_ref()
            .extension()
            .is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
        {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "a plot is saved as SVG; end the file's name in `.svg`",
            ));
        }
        fs::write(path, self.svg())
    }
}

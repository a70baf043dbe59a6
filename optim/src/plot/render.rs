//! Drawing a [`Plot`] with plotters.

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::axis::{Axis, is_drawable};
use super::figure::{INK, Layer, Mark, Panel, Plot, Spot};

const WIDTH: i32 = 760;
const HEIGHT: i32 = 520;
/// plotters rounds to whole units, which makes curves jagged. It draws this much larger, and the
/// document scales that down.
const ZOOM: i32 = 5;
/// The typical width of a character of a label.
const CHARACTER: i32 = 7;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn svg(plot: &Plot) -> String {
    let (width, height) = (WIDTH * ZOOM, HEIGHT * ZOOM);
    let mut document = String::new();
    let backend = SVGBackend::with_string(&mut document, (width as u32, height as u32));
    draw(plot, backend.into_drawing_area()).expect("writing to a string does not fail");
    let size = |width, height| format!(r#"width="{width}" height="{height}""#);
    document.replacen(&size(width, height), &size(WIDTH, HEIGHT), 1)
}

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into_font().color(&INK)
}

/// plotters escapes markup, but XML has no way at all to write most control characters.
fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

fn shows(spot: &Spot) -> bool {
    is_drawable(spot.0) && is_drawable(spot.1)
}

fn spots(panel: &Panel) -> impl Iterator<Item = Spot> {
    let all = panel.layers.iter().flat_map(|layer| &layer.spots);
    all.copied().filter(shows)
}

fn draw(plot: &Plot, mut area: Area<'_>) -> Drawn {
    area.fill(&WHITE)?;
    let whole = area.clone();
    area = area.margin(10 * ZOOM, 4 * ZOOM, 6 * ZOOM, 22 * ZOOM);
    if !plot.title.is_empty() {
        area = area.titled(&printable(&plot.title), font(21))?;
    }
    let across = Axis::holding(plot.panels.iter().flat_map(spots).map(|spot| spot.0), false);
    let upright = |panel| Axis::holding(spots(panel).map(|spot| spot.1), panel.logarithmic);
    let uprights: Vec<_> = plot.panels.iter().map(upright).collect();
    let ends = uprights.iter().flat_map(|axis| {
        [axis.range.start.ceil() - 0.5, axis.range.end.floor() + 0.5]
            .map(|tick| axis.label(tick).len())
    });
    let gutter = 36 + CHARACTER * ends.fold(5, usize::max) as i32;
    let share = |panel: &Panel| if panel.minor { 1 } else { 3 };
    let footer = 44 * ZOOM;
    let step = (area.dim_in_pixel().1 as i32 - footer) / plot.panels.iter().map(share).sum::<i32>();
    for (index, (panel, upright)) in plot.panels.iter().zip(&uprights).enumerate() {
        let is_last = index + 1 == plot.panels.len();
        let footer = if is_last { footer } else { 0 };
        let (own, rest) = area.split_vertically(step * share(panel) + footer);
        area = rest;
        let mut chart = ChartBuilder::on(&own)
            .margin_top(8 * ZOOM)
            .x_label_area_size(footer)
            .y_label_area_size(gutter * ZOOM)
            .build_cartesian_2d(across.range.clone(), upright.range.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.06).stroke_width(ZOOM as u32))
            .axis_style(INK.stroke_width(ZOOM as u32))
            .set_all_tick_mark_size(4 * ZOOM)
            .label_style(font(15))
            .axis_desc_style(font(17))
            .x_labels(9)
            .y_labels(if panel.minor { 5 } else { 9 })
            .x_label_formatter(&|&tick| across.label(tick))
            .y_label_formatter(&|&tick| upright.label(tick))
            .x_desc(printable(if is_last { &plot.x_label } else { "" }))
            .y_desc(printable(&panel.y_label))
            .draw()?;
        let place = |spot: Spot| (across.place(spot.0), upright.place(spot.1));
        for layer in &panel.layers {
            draw_layer(&mut chart, layer, &place)?;
        }
        if panel.layers.iter().any(|layer| !layer.name.is_empty()) {
            let corner = emptiest_corner(panel, &chart, &place);
            (chart.configure_series_labels())
                .position(corner)
                .margin(8 * ZOOM)
                .legend_area_size(28 * ZOOM)
                .background_style(WHITE.mix(0.8))
                .label_font(font(15))
                .draw()?;
        }
    }
    whole.present()
}

/// Where the legend hides least.
fn emptiest_corner(
    panel: &Panel,
    chart: &Chart<'_, '_>,
    place: &dyn Fn(Spot) -> Spot,
) -> SeriesLabelPosition {
    let fraction =
        |at: f64, range: std::ops::Range<f64>| (at - range.start) / (range.end - range.start);
    let named = panel.layers.iter().filter(|layer| !layer.name.is_empty());
    let hidden = |corner: Spot| {
        let covered = |&(x, y): &Spot| {
            (fraction(x, chart.x_range()) - corner.0).abs() < 0.33
                && (fraction(y, chart.y_range()) - corner.1).abs() < 0.33
        };
        let spots = named.clone().flat_map(|layer| &layer.spots);
        spots.map(|&spot| place(spot)).filter(covered).count()
    };
    let corners = [
        ((1.0, 1.0), SeriesLabelPosition::UpperRight),
        ((0.0, 1.0), SeriesLabelPosition::UpperLeft),
        ((1.0, 0.0), SeriesLabelPosition::LowerRight),
        ((0.0, 0.0), SeriesLabelPosition::LowerLeft),
    ];
    let best = corners
        .into_iter()
        .min_by_key(|(corner, _)| hidden(*corner));
    best.map_or(SeriesLabelPosition::UpperRight, |(_, position)| position)
}

fn draw_layer(chart: &mut Chart<'_, '_>, layer: &Layer, place: &dyn Fn(Spot) -> Spot) -> Drawn {
    let placed = |spots: &[Spot]| Vec::from_iter(spots.iter().copied().filter(shows).map(place));
    let (colour, zoom) = (layer.colour, ZOOM as u32);
    let (style, radius) = match layer.mark {
        Mark::Line => (colour.stroke_width(2 * zoom), 0),
        Mark::Strokes => (colour.stroke_width(zoom), 0),
        Mark::Dots => (colour.filled(), 5 * ZOOM / 2),
        Mark::Rings => (colour.stroke_width(2 * zoom), 6 * ZOOM),
        Mark::Area => (colour.mix(0.22).filled(), 0),
    };
    let line = |spots: &[Spot]| PathElement::new(placed(spots), style);
    let series = match layer.mark {
        Mark::Line => chart.draw_series(layer.spots.split(|spot| !shows(spot)).map(line))?,
        Mark::Strokes => chart.draw_series(layer.spots.chunks(2).map(line))?,
        Mark::Area => chart.draw_series([Polygon::new(placed(&layer.spots), style)])?,
        Mark::Dots | Mark::Rings => {
            let centres = placed(&layer.spots).into_iter();
            chart.draw_series(centres.map(|centre| Circle::new(centre, radius, style)))?
        }
    };
    if layer.name.is_empty() {
        return Ok(());
    }
    let (series, half) = (series.label(layer.name), 10 * ZOOM);
    match layer.mark {
        Mark::Line | Mark::Strokes => {
            series.legend(move |(x, y)| PathElement::new([(x, y), (x + 2 * half, y)], style))
        }
        Mark::Area => series.legend(move |(x, y)| {
            Rectangle::new([(x, y - half / 2), (x + 2 * half, y + half / 2)], style)
        }),
        Mark::Dots | Mark::Rings => {
            series.legend(move |(x, y)| Circle::new((x + half, y), radius, style))
        }
    };
    Ok(())
}

//! Draws curves as SVG. Colours are classes, not variables, which more programs can show.

use std::{fmt::Write, path::Path};

use smpw_types::{PrimitiveKind, printable};

use super::{Curve, axis::Axis};
use crate::run_settings::has_extension;

const WIDTH: f64 = 1100.0;
pub const LEFT: f64 = 100.0;
pub const RIGHT: f64 = WIDTH - 30.0;
const LINE: f64 = 18.0;
/// About the width of a character in a legend.
const CHARACTER: f64 = 7.0;
/// For a light and for a dark background. Further curves repeat them, dashed.
const COLOURS: [(&str, &str); 8] = [
    ("#1f6fc4", "#5aa9f5"),
    ("#d9660b", "#f59a4a"),
    ("#1b8f5a", "#4fce91"),
    ("#c9344a", "#f5798a"),
    ("#7c52c7", "#b396f0"),
    ("#0f8f9e", "#4ccbd9"),
    ("#9a7b0a", "#d9bd45"),
    ("#66707d", "#a6b0bd"),
];
const DASHES: [&str; 4] = ["none", "7 3", "2 3", "9 3 2 3"];
/// The most literals that label an axis.
pub const MAX_LITERALS: usize = 16;

/// Text that stays text in an element and in an attribute.
pub fn escaped(text: &str, most: usize) -> String {
    let text = printable(text);
    let mut out = String::new();
    for (count, character) in text.chars().take(most + 1).enumerate() {
        match character {
            _ if count == most => out.push('…'),
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}

/// The picture as it is, or in a page, as the name of its file says.
pub fn file(name: &Path, title: &str, picture: &str) -> String {
    if has_extension(name, &["svg"]) {
        return picture.to_owned();
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\"><title>{}</title>\n<style>\
         :root{{color-scheme:light dark}}body{{margin:0;background:#fff}}\
         svg{{display:block;margin:auto;width:100%;max-width:1400px;height:auto}}\
         @media(prefers-color-scheme:dark){{body{{background:#15181d}}}}</style></head>\n<body>\n{picture}</body></html>\n",
        escaped(title, 100)
    )
}

fn style() -> String {
    let strokes = |pick: fn(&(&'static str, &'static str)) -> &'static str| -> String {
        COLOURS.iter().enumerate().map(|(index, pair)| format!(".c{index}{{stroke:{}}}", pick(pair))).collect()
    };
    format!(
        "text{{font:12px system-ui,sans-serif;font-family:system-ui,sans-serif;font-size:12px;fill:#30363d}}\
         .title{{font-size:18px;font-weight:600}}.unit{{font-weight:600}}.tick{{fill:#59636e}}.paper{{fill:#fff}}\
         .frame{{fill:none;stroke:#b9c0c8}}.grid{{stroke:#e8ebee}}\
         .curve path{{fill:none;stroke-width:1.5;stroke-linejoin:round;stroke-linecap:round}}\
         .curve path.dots{{stroke-width:4}}.curve:hover path{{stroke-width:3}}{}\n\
         @media(prefers-color-scheme:dark){{text{{fill:#dde2e8}}.tick{{fill:#9aa4b0}}.paper{{fill:#15181d}}\
         .frame{{stroke:#49515c}}.grid{{stroke:#262b33}}{}}}",
        strokes(|pair| pair.0),
        strokes(|pair| pair.1),
    )
}

/// What curves must have in common to share a panel.
#[derive(PartialEq)]
enum Scale<'a> {
    Unit(&'a str),
    /// Numbers with no unit are comparable only if their fields have the same name.
    Field(&'a str),
    /// States, which would hide each other, of the curve at this index.
    States(usize),
}

fn scale(curve: &Curve) -> Scale<'_> {
    let column = &curve.column;
    if column.kind == PrimitiveKind::Bool || (1..=MAX_LITERALS).contains(&column.literals.len()) {
        Scale::States(curve.index)
    } else if column.unit.is_empty() {
        Scale::Field(column.path.rsplit('.').next().and_then(|name| name.split('[').next()).unwrap_or_default())
    } else {
        Scale::Unit(&column.unit)
    }
}

pub fn draw(title: &str, curves: &[Curve], (start, end): (i64, i64)) -> String {
    let mut panels: Vec<(Scale<'_>, Vec<&Curve>)> = Vec::new();
    for curve in curves {
        match panels.iter_mut().find(|(shared, _)| *shared == scale(curve)) {
            Some((_, members)) => members.push(curve),
            None => panels.push((scale(curve), vec![curve])),
        }
    }
    let (time, unit) = Axis::of_times(start, end);
    let mut canvas = Canvas { out: String::new(), top: 44.0, time };
    panels.iter().for_each(|(scale, curves)| canvas.panel(scale, curves));
    let (middle, baseline) = ((LEFT + RIGHT) / 2.0, canvas.top + 6.0);
    canvas.text("unit", "middle", (middle, baseline), &format!("simulation time ({unit})"));
    picture(title, baseline + 20.0, &canvas.out)
}

pub fn text(out: &mut String, class: &str, anchor: &str, (x, y): (f64, f64), text: &str) {
    let _ = writeln!(out, r#"<text class="{class}" text-anchor="{anchor}" x="{x:.1}" y="{y:.1}">{text}</text>"#);
}

pub fn picture(title: &str, height: f64, body: &str) -> String {
    let (title, style) = (escaped(title, 100), style());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" \
         height=\"{height}\" role=\"img\" aria-label=\"{title}\">\n<style>{style}</style>\n\
         <rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n\
         <text class=\"title\" x=\"{LEFT}\" y=\"30\">{title}</text>\n{body}</svg>\n"
    )
}

struct Canvas {
    out: String,
    /// Where the next panel starts.
    top: f64,
    time: Axis,
}

impl Canvas {
    fn x(&self, time: f64) -> f64 {
        LEFT + self.time.fraction(time) * (RIGHT - LEFT)
    }

    fn text(&mut self, class: &str, anchor: &str, at: (f64, f64), label: &str) {
        text(&mut self.out, class, anchor, at, label);
    }

    fn panel(&mut self, scale: &Scale<'_>, curves: &[&Curve]) {
        let keys = self.legend(curves);
        let (axis, height) = value_axis(scale, curves);
        let (top, bottom) = (self.top + 6.0, self.top + 6.0 + height);
        let y = |value: f64| bottom - axis.fraction(value) * height;
        let mut grid = String::new();
        for (at, label) in &axis.ticks {
            let _ = write!(grid, "M{LEFT} {:.1}H{RIGHT}", y(*at));
            self.text("tick", "end", (LEFT - 7.0, y(*at) + 4.0), label);
        }
        for (at, label) in self.time.ticks.clone() {
            let _ = write!(grid, "M{:.1} {top}V{bottom}", self.x(at));
            self.text("tick", "middle", (self.x(at), bottom + 15.0), &label);
        }
        let width = RIGHT - LEFT;
        let _ = writeln!(
            self.out,
            r#"<path class="grid" d="{grid}"/><rect class="frame" x="{LEFT}" y="{top}" width="{width}" height="{height}"/>"#
        );
        if let Scale::Unit(label) | Scale::Field(label) = scale {
            let (middle, label) = (top + height / 2.0, escaped(label, 22));
            let _ = writeln!(
                self.out,
                r#"<text class="unit" text-anchor="middle" transform="translate(18 {middle}) rotate(-90)">{label}</text>"#
            );
        }
        for (index, (curve, key)) in curves.iter().zip(keys).enumerate() {
            let literals = if matches!(scale, Scale::States(_)) { &curve.column.literals[..] } else { &[] };
            let level = |value: f64| literals.iter().position(|literal| f64::from(literal.value) == value);
            self.curve(curve, index, key, |value| y(level(value).map_or(value, |level| level as f64)));
        }
        self.top = bottom + 32.0;
    }

    /// Lays the keys out in rows, and gives the place of each.
    fn legend(&mut self, curves: &[&Curve]) -> Vec<(f64, f64)> {
        let (mut x, mut keys) = (LEFT, Vec::new());
        for curve in curves {
            let width = 44.0 + CHARACTER * curve.column.path.len().min(130) as f64;
            if x > LEFT && x + width > WIDTH {
                (x, self.top) = (LEFT, self.top + LINE);
            }
            keys.push((x, self.top + LINE - 8.0));
            x += width;
        }
        self.top += LINE - 4.0;
        keys
    }

    fn curve(&mut self, curve: &Curve, index: usize, (key_x, key_y): (f64, f64), y: impl Fn(f64) -> f64) {
        // What can only jump is drawn in steps.
        let stepped = !curve.column.kind.is_float() && curve.column.kind != PrimitiveKind::Duration;
        let (mut line, mut dots) = (format!("M{key_x} {key_y}h20"), String::new());
        let tenth = |coordinate: f64| (coordinate * 10.0).round() / 10.0;
        for stretch in curve.buckets.chunk_by(|_, next| !next.detached) {
            let points = stretch.iter().flat_map(|bucket| bucket.points());
            let mut points: Vec<_> = points.map(|at| (tenth(self.x(at.time as f64)), tenth(y(at.value)))).collect();
            points.dedup();
            let _ = write!(line, "M{} {}", points[0].0, points[0].1);
            if points.len() == 1 {
                let _ = write!(dots, "M{} {}h0", points[0].0, points[0].1);
            }
            for (at, &(x, y)) in points.iter().enumerate().skip(1) {
                let level = points[at - 1].1 == y && points.get(at + 1).is_some_and(|next| next.1 == y);
                let _ = match level {
                    true => Ok(()),
                    false if stepped => write!(line, "H{x}V{y}"),
                    false => write!(line, "L{x} {y}"),
                };
            }
        }
        let (colour, dashes) = (index % COLOURS.len(), DASHES[index / COLOURS.len() % DASHES.len()]);
        let (path, description) = (escaped(&curve.column.path, 130), escaped(&curve.column.description, 300));
        let _ = write!(self.out, r#"<g class="curve c{colour}"><title>{path} {description}</title>"#);
        let _ = write!(self.out, r#"<path stroke-dasharray="{dashes}" d="{line}"/>"#);
        if !dots.is_empty() {
            let _ = write!(self.out, r#"<path class="dots" d="{dots}"/>"#);
        }
        let _ = writeln!(self.out, r#"<text stroke="none" x="{}" y="{}">{path}</text></g>"#, key_x + 26.0, key_y + 4.0);
    }
}

/// The axis of a panel, and its height.
fn value_axis(scale: &Scale<'_>, curves: &[&Curve]) -> (Axis, f64) {
    if let Scale::States(_) = scale {
        let axis = match &curves[0].column.literals[..] {
            [] => Axis::of_names(["false".to_owned(), "true".to_owned()]),
            literals => Axis::of_names(literals.iter().map(|literal| escaped(&literal.name, 12))),
        };
        let height = LINE * axis.ticks.len().max(2) as f64;
        return (axis, height);
    }
    let buckets = || curves.iter().flat_map(|curve| &curve.buckets);
    let low = buckets().map(|bucket| bucket.low.value).reduce(f64::min).unwrap_or_default();
    let high = buckets().map(|bucket| bucket.high.value).reduce(f64::max).unwrap_or_default();
    let whole = curves.iter().all(|curve| curve.column.kind.is_integer());
    (Axis::of_values(low, high, if whole { 1.0 } else { 0.0 }), 150.0)
}

//! The cactus plot and the scatter plots, as SVG that stands alone or inside the page. Time is always logarithmic.

use crate::input::escaped;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#555555", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];
const WIDTH: f64 = 560.0;
const LEFT: f64 = 70.0;
const TOP: f64 = 50.0;
const SIDE: f64 = 420.0;
const BOTTOM: f64 = TOP + SIDE;
const RIGHT: f64 = LEFT + SIDE;
const SHORTEST_SECONDS: f64 = 0.001;

pub struct Series<T> {
    pub name: String,
    pub points: Vec<T>,
}

/// A time is `None` where the run gave no result.
pub struct Dot {
    pub name: String,
    pub original: Option<f64>,
    pub reduced: Option<f64>,
}

/// Runs from a power of ten below the first time to the time limit.
struct TimeAxis {
    low: f64,
    high: f64,
}

impl TimeAxis {
    fn new(times: impl Iterator<Item = f64>, limit: f64) -> Self {
        let high = limit.max(10.0 * SHORTEST_SECONDS);
        Self { low: times.fold(high / 10.0, f64::min).max(SHORTEST_SECONDS).log10().floor(), high: high.log10() }
    }

    fn offset(&self, seconds: f64) -> f64 {
        SIDE * ((seconds.max(SHORTEST_SECONDS).log10() - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    fn ticks(&self, limit: f64) -> Vec<(f64, String)> {
        let powers = (self.low as i32..=self.high as i32).map(|power| 10f64.powi(power));
        let times = powers.filter(|&seconds| self.offset(seconds) < SIDE - 30.0).chain([limit]);
        times.map(|seconds| (self.offset(seconds), seconds.to_string())).collect()
    }
}

pub fn cactus(mut curves: Vec<Series<f64>>, limit: f64) -> String {
    let axis = TimeAxis::new(curves.iter().flat_map(|curve| curve.points.iter().copied()), limit);
    let most = curves.iter().map(|curve| curve.points.len()).max().unwrap_or(0).max(1);
    let round_steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    let step = round_steps.into_iter().find(|step| most <= 8 * step).unwrap_or(most);
    let top = most.next_multiple_of(step);
    let offset = |answers: usize| SIDE * answers as f64 / top as f64;
    let counts: Vec<_> = (0..=top).step_by(step).map(|answers| (offset(answers), answers.to_string())).collect();
    let mut body = frame(("answers", &counts), ("seconds", &axis.ticks(limit)));
    for (index, curve) in curves.iter_mut().enumerate() {
        curve.points.sort_by(f64::total_cmp);
        let corner = |(earlier, &seconds): (usize, &f64)| {
            let y = BOTTOM - axis.offset(seconds);
            [earlier, earlier + 1].map(|answers| format!("{:.0},{y:.0}", LEFT + offset(answers)))
        };
        let mut points: Vec<_> = curve.points.iter().enumerate().flat_map(corner).collect();
        points.dedup();
        body += &format!("<polyline points=\"{}\" fill=\"none\" {}/>\n", points.join(" "), stroke(index));
    }
    document("Cactus plot", &body, &curves)
}

pub fn scatter(title: &str, series: &[Series<Dot>], limit: f64) -> String {
    let dots = || series.iter().flat_map(|series| &series.points);
    let axis = TimeAxis::new(dots().flat_map(|dot| [dot.original, dot.reduced]).flatten(), limit);
    let ticks = axis.ticks(limit);
    let mut body = frame(("original net, seconds", &ticks), ("reduced net, seconds", &ticks));
    body += &line((LEFT, BOTTOM), (RIGHT, TOP), "stroke=\"#888\"");
    for (index, series) in series.iter().enumerate() {
        body += &format!("<g fill=\"{}\" fill-opacity=\"0.6\">\n", COLOURS[index % COLOURS.len()]);
        for dot in &series.points {
            let [x, y] = [dot.original, dot.reduced].map(|seconds| axis.offset(seconds.unwrap_or(limit)));
            let (x, y, name) = (LEFT + x, BOTTOM - y, escaped(&dot.name));
            body += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\"><title>{name}</title></circle>\n");
        }
        body += "</g>\n";
    }
    let missing = |which| dots().filter(|dot| (dot.original.is_none(), dot.reduced.is_none()) == which).count();
    body += &text((LEFT + SIDE / 2.0, TOP - 8.0), "middle", 0, &format!("{} at the limit", missing((false, true))));
    body += &text((RIGHT + 10.0, TOP + SIDE / 2.0), "middle", 90, &format!("{} at the limit", missing((true, false))));
    body += &text((RIGHT, TOP - 8.0), "middle", 0, &format!("{} at both", missing((true, true))));
    document(title, &body, series)
}

fn frame((x_name, x_ticks): (&str, &[(f64, String)]), (y_name, y_ticks): (&str, &[(f64, String)])) -> String {
    let (mut frame, grid) = (String::new(), "stroke=\"#e3e6ea\"");
    for (offset, label) in x_ticks {
        frame += &line((LEFT + offset, TOP), (LEFT + offset, BOTTOM), grid);
        frame += &text((LEFT + offset, BOTTOM + 17.0), "middle", 0, label);
    }
    for (offset, label) in y_ticks {
        frame += &line((LEFT, BOTTOM - offset), (RIGHT, BOTTOM - offset), grid);
        frame += &text((LEFT - 7.0, BOTTOM - offset + 4.0), "end", 0, label);
    }
    frame +=
        &format!("<rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{SIDE}\" height=\"{SIDE}\" fill=\"none\" stroke=\"#888\"/>\n");
    frame += &text((LEFT + SIDE / 2.0, BOTTOM + 37.0), "middle", 0, x_name);
    frame + &text((18.0, TOP + SIDE / 2.0), "middle", -90, y_name)
}

fn document<T>(title: &str, body: &str, series: &[Series<T>]) -> String {
    let row = |index: usize| BOTTOM + 60.0 + 18.0 * index as f64;
    let entry = |(index, series): (usize, &Series<T>)| {
        let label = format!("{} ({})", series.name, series.points.len());
        line((LEFT, row(index) - 4.0), (LEFT + 24.0, row(index) - 4.0), &stroke(index))
            + &text((LEFT + 32.0, row(index)), "start", 0, &label)
    };
    let (legend, height) = (series.iter().enumerate().map(entry).collect::<String>(), row(series.len()));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         font-family=\"sans-serif\" font-size=\"12\" role=\"img\" aria-label=\"{}\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<g font-weight=\"bold\">{}</g>\n{body}{legend}</svg>\n",
        escaped(title),
        text((LEFT + SIDE / 2.0, 18.0), "middle", 0, title)
    )
}

fn stroke(index: usize) -> String {
    let (colour, dashes) = (COLOURS[index % COLOURS.len()], DASHES[index / COLOURS.len() % DASHES.len()]);
    format!("stroke=\"{colour}\" stroke-dasharray=\"{dashes}\" stroke-width=\"2.5\"")
}

fn line((x1, y1): (f64, f64), (x2, y2): (f64, f64), style: &str) -> String {
    format!("<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" {style}/>\n")
}

fn text((x, y): (f64, f64), anchor: &str, degrees: i32, content: &str) -> String {
    let place = format!("translate({x:.1} {y:.1}) rotate({degrees})");
    format!("<text transform=\"{place}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(content))
}

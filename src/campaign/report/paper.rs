//! The tables and plots of Paviot-Adet et al., *Structural Reductions and Stutter Sensitive Properties*.

use std::collections::BTreeSet;

use super::page::{Section, View, share};
use super::plot::{self, Dot, Series};
use super::results::{Formula, Results, Size};

type Group<'a> = (&'a str, Vec<&'a Formula>);

const NEEDS_PAPER: &str = "This needs a campaign that was run with --paper.";
const CLASSES: [&str; 4] = ["SI", "LI", "ShI", "LS"];
const QUICK_REDUCTION_SECONDS: f64 = 20.0;

pub fn classes(results: &Results) -> Section {
    let row = |(name, formulas): Group| {
        let of = |class| share(count(&formulas, |formula| formula.class() == class), formulas.len());
        let labels = [name.to_owned(), formulas.len().to_string()];
        labels.into_iter().chain(CLASSES.map(Some).map(of)).chain([of(None)]).collect()
    };
    let any = results.formulas.iter().any(|formula| formula.class().is_some());
    let rows = by_examination(results, |formula| any && formula.examination.starts_with("LTL")).map(row).collect();
    let header = ["examination", "formulas", "SI", "LI", "ShI", "LS", "not classified"];
    let note = "The paper's Table 1: formulas that are stutter insensitive (SI), lengthening insensitive (LI), \
                shortening insensitive (ShI), or length sensitive (LS).";
    Section::new("Classes", note, vec![View::table(&header, 1, rows, NEEDS_PAPER)])
}

pub fn partition(results: &Results) -> Section {
    let columns = [
        ("SI", "SI", None),
        ("LI", "LI", None),
        ("LI with SI±", "LI", Some("SI+-")),
        ("ShI", "ShI", None),
        ("ShI with SI±", "ShI", Some("SI+-")),
        ("LS", "LS", None),
        ("LS with SI±", "LS", Some("SI+-")),
        ("with SI+", "LS", Some("SI+")),
        ("with SI−", "LS", Some("SI-")),
        ("with SS", "LS", Some("SS")),
    ];
    let row = |(name, formulas): Group| {
        let found = formulas.iter().filter_map(|formula| formula.classified.as_ref());
        let mut done: Vec<_> = found.filter_map(|found| found.class.as_ref().zip(found.parts.as_ref())).collect();
        done.retain(|(_, parts)| parts.values().all(Option::is_some));
        let figures = columns.map(|(_, wanted, part): (_, _, Option<&str>)| {
            let of_class = done.iter().filter(|(class, _)| *class == wanted);
            of_class.filter(|(_, parts)| part.is_none_or(|part| parts.get(part) == Some(&Some(true)))).count()
        });
        let figures = [formulas.len(), formulas.len() - done.len()].into_iter().chain(figures);
        [name.to_owned()].into_iter().chain(figures.map(|figure| figure.to_string())).collect()
    };
    let rows = by_examination(results, |formula| formula.classified.is_some()).map(row).collect();
    let header: Vec<_> = ["examination", "formulas", "gave up"].into_iter().chain(columns.map(|c| c.0)).collect();
    let note = "The paper's Table 2: for how many formulas of each class the negation has a part that is stutter \
                insensitive (SI±), only lengthening insensitive (SI+), only shortening insensitive (SI−), or fully \
                sensitive (SS). A formula has 15 seconds.";
    Section::new("Partition", note, vec![View::table(&header, 1, rows, NEEDS_PAPER)])
}

/// The paper's study of performance, for our engine and for the back end.
pub fn reductions(results: &Results) -> Vec<Section> {
    let note = "The paper studies the LI and ShI formulas whose net an agglomeration changes. The shares removed are \
                means over the agglomerated nets. The original is the net of the strategy full, which keeps every \
                word. The truth is the expected verdict, or else the one that all configurations agree on.";
    let mut sections = Vec::new();
    for (on_backend, title) in
        [(false, "Reduced against original"), (true, "Reduced against original, on the back end")]
    {
        let Some(reduced) = results.column("reduced", on_backend) else { continue };
        let pair = Pair { results, reduced, full: results.column("full", on_backend) };
        let mut views = vec![pair.sizes(), pair.outcomes()];
        views.extend(pair.scatter_plots(if on_backend { "-backend" } else { "" }));
        sections.push(Section::new(title, note, views));
    }
    if sections.is_empty() {
        sections.push(Section::new("Reduced against original", note, vec![View::Text(NEEDS_PAPER)]));
    }
    sections
}

/// The columns of `reduced` and `full` on one engine.
struct Pair<'a> {
    results: &'a Results,
    reduced: usize,
    full: Option<usize>,
}

impl<'a> Pair<'a> {
    /// The formulas of these classes, and those of them whose net was agglomerated.
    fn of(&self, classes: &[&str]) -> (usize, Vec<&'a Formula>) {
        let fits = |formula: &Formula| {
            formula.cells[self.reduced].finished && formula.class().is_some_and(|class| classes.contains(&class))
        };
        let changed = |formula: &&Formula| formula.cells[self.reduced].reduced.is_some_and(|net| net.agglomerated);
        (
            self.results.count(fits),
            self.results.formulas.iter().filter(|formula| fits(formula)).filter(changed).collect(),
        )
    }

    fn by_class(&self, header: &[&str], figures: impl Fn(usize, &[&Formula]) -> Vec<String>) -> View {
        let row = |classes: &[&str]| {
            let (all, agglomerated) = self.of(classes);
            [classes.join(" and ")].into_iter().chain(figures(all, &agglomerated)).collect()
        };
        View::table(header, 1, vec![row(&["LI", "ShI"]), row(&["SI"]), row(&["LS"])], "")
    }

    fn sizes(&self) -> View {
        let header = [
            "class",
            "formulas",
            "agglomerated",
            "places removed from the original",
            "transitions removed from the original",
            "places removed from the net as read",
            "transitions removed from the net as read",
            "reduced within 20 s",
        ];
        self.by_class(&header, |all, formulas| {
            let reduction = |formula: &Formula| formula.cells[self.reduced].reduced;
            let removed = |before: &dyn Fn(&Formula) -> Option<Size>| {
                [|size: Size| size.places, |size: Size| size.transitions].map(|measure| {
                    mean_percent(formulas.iter().filter_map(|formula| {
                        let (before, after) = (measure(before(formula)?), measure(reduction(formula)?.size));
                        (before > 0).then(|| 1.0 - after as f64 / before as f64)
                    }))
                })
            };
            let quick = count(formulas, |f| reduction(f).is_some_and(|net| net.seconds < QUICK_REDUCTION_SECONDS));
            let mut figures = vec![all.to_string(), share(formulas.len(), all)];
            figures.extend(removed(&|formula| Some(formula.cells[self.full?].reduced?.size)));
            figures.extend(removed(&|formula| formula.cells[self.reduced].net));
            figures.push(share(quick, formulas.len()));
            figures
        })
    }

    fn outcomes(&self) -> View {
        let header = [
            "class",
            "agglomerated",
            "trusted",
            "unconfirmed",
            "no result",
            "unconfirmed, truth known",
            "of these, agree with the truth",
        ];
        self.by_class(&header, |_, formulas| {
            let of = |outcomes: &[Outcome]| count(formulas, |formula| outcomes.contains(&self.outcome(formula)));
            let (agreeing, judged) = (of(&[Outcome::Agrees]), of(&[Outcome::Agrees, Outcome::Differs]));
            let shares =
                [of(&[Outcome::True, Outcome::False]), judged + of(&[Outcome::Unjudged]), of(&[Outcome::None])];
            let mut figures = vec![formulas.len().to_string()];
            figures.extend(shares.map(|part| share(part, formulas.len())));
            figures.extend([judged.to_string(), share(agreeing, judged)]);
            figures
        })
    }

    fn outcome(&self, formula: &Formula) -> Outcome {
        let cell = &formula.cells[self.reduced];
        match (cell.verdict.as_deref(), cell.unconfirmed.as_deref(), formula.truth()) {
            (Some("TRUE"), ..) => Outcome::True,
            (Some(_), ..) => Outcome::False,
            (None, None, _) => Outcome::None,
            (None, Some(_), None) => Outcome::Unjudged,
            (None, Some(said), Some(truth)) if said == truth => Outcome::Agrees,
            (None, Some(_), Some(_)) => Outcome::Differs,
        }
    }

    fn scatter_plots(&self, suffix: &str) -> Vec<View> {
        let Some(full) = self.full else { return vec![View::Text("The scatter plots need the strategy full too.")] };
        let (_, formulas) = self.of(&["LI", "ShI"]);
        let series = |&(outcome, name): &(Outcome, &str)| {
            let shown =
                formulas.iter().filter(|formula| formula.cells[full].finished && self.outcome(formula) == outcome);
            let dot = |formula: &&Formula| Dot {
                name: formula.id.clone(),
                original: formula.cells[full].seconds,
                reduced: formula.cells[self.reduced].seconds,
            };
            Series { name: name.to_owned(), points: shown.map(dot).collect() }
        };
        let plot = |name: &str, title: &str, outcomes: &[(Outcome, &str)]| View::Plot {
            name: format!("{name}{suffix}"),
            svg: plot::scatter(title, &outcomes.iter().map(series).collect::<Vec<_>>(), self.results.limits.timeout),
        };
        let untrusted = [
            (Outcome::Agrees, "agrees with the truth"),
            (Outcome::Differs, "differs from the truth"),
            (Outcome::Unjudged, "truth unknown"),
            (Outcome::None, "no result"),
        ];
        vec![
            plot("trusted", "LI and ShI: trusted verdicts", &[(Outcome::True, "TRUE"), (Outcome::False, "FALSE")]),
            plot("unconfirmed", "LI and ShI: unconfirmed verdicts", &untrusted),
        ]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    True,
    False,
    Agrees,
    Differs,
    Unjudged,
    None,
}

/// The chosen formulas of each examination, and then all of them.
fn by_examination(results: &Results, chosen: impl Fn(&Formula) -> bool) -> impl Iterator<Item = Group<'_>> {
    let all: Vec<_> = results.formulas.iter().filter(|formula| chosen(formula)).collect();
    let names: BTreeSet<_> = all.iter().map(|formula| formula.examination.as_str()).collect();
    let group = |name| (name, all.iter().copied().filter(|formula| formula.examination == name).collect());
    let groups: Vec<Group> = names.into_iter().map(group).collect();
    let total = (groups.len() > 1).then_some(("all", all));
    groups.into_iter().chain(total)
}

fn count(formulas: &[&Formula], condition: impl Fn(&Formula) -> bool) -> usize {
    formulas.iter().filter(|formula| condition(formula)).count()
}

fn mean_percent(shares: impl Iterator<Item = f64>) -> String {
    let (count, sum) = shares.fold((0u32, 0.0), |(count, sum), share| (count + 1, sum + share));
    if count == 0 { "–".to_owned() } else { format!("{:.1}%", 100.0 * sum / f64::from(count)) }
}

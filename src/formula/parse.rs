//! The text syntax of formulas: Spot's operators and precedence, over atoms about a net.

use indexmap::IndexSet;

use super::scanner::{Scanner, is_word_character};
use super::{Atom, Comparison, Formula, Temporal};
use crate::error::Result;
use crate::net::{Lookup, Names, PlaceId, TransitionId};

pub const MAX_NESTING: usize = 250;

const TEMPORAL: [(&str, Temporal); 5] = [
    ("U", Temporal::Until),
    ("R", Temporal::Release),
    ("V", Temporal::Release),
    ("W", Temporal::WeakUntil),
    ("M", Temporal::StrongRelease),
];

pub fn parse(text: &str, names: &Names) -> Result<Formula> {
    Parser::new(text, Some(names)).whole(Parser::implication)
}

/// Parses with no net at hand: every name is taken as declared.
pub fn parse_free(text: &str) -> Result<(Formula, Names)> {
    let mut parser = Parser::new(text, None);
    let formula = parser.whole(Parser::implication)?;
    let mut names = Names::default();
    parser.free_places.into_iter().for_each(|name| names.places.push(name, None));
    parser.free_transitions.into_iter().for_each(|name| names.transitions.push(name, None));
    Ok((formula, names))
}

/// A weighted sum of places, such as `2*a + b`.
pub fn parse_sum(text: &str, names: &Names) -> Result<Vec<(PlaceId, i64)>> {
    let mut parser = Parser::new(text, Some(names));
    let sum = parser.whole(Parser::sum)?;
    if sum.constant != 0 || sum.terms.iter().any(|term| term.1 < 0) {
        return Err(parser.scanner.error_at(0, "a bound is asked of a sum of places with positive weights"));
    }
    Ok(parser.at_most(&sum, &Sum::default(), 0)?.terms)
}

#[derive(Default)]
struct Sum {
    terms: Vec<(PlaceId, i64)>,
    constant: i128,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    declared: Option<&'a Names>,
    free_places: IndexSet<String>,
    free_transitions: IndexSet<String>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, declared: Option<&'a Names>) -> Self {
        let (free_places, free_transitions) = Default::default();
        Self { scanner: Scanner::new(text), declared, free_places, free_transitions, depth: 0 }
    }

    fn whole<T>(&mut self, rule: fn(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = rule(self)?;
        if self.scanner.rest().is_empty() { Ok(parsed) } else { Err(self.scanner.expected("an operator")) }
    }

    fn nested<T>(&mut self, rule: fn(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_NESTING {
            let cause = format!("the formula is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(self.scanner.error_at(self.scanner.offset, cause));
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    fn implication(&mut self) -> Result<Formula> {
        let left = self.exclusive_or()?;
        if self.scanner.eat(&["->", "=>", "-->", "→"]) {
            Ok(Formula::Or(vec![left.negated(), self.nested(Self::implication)?]))
        } else if self.scanner.eat(&["<->", "<=>", "<-->", "↔"]) {
            Ok(left.iff(self.nested(Self::implication)?))
        } else {
            Ok(left)
        }
    }

    fn exclusive_or(&mut self) -> Result<Formula> {
        let left = self.disjunction()?;
        if self.scanner.eat(&["^"]) || self.scanner.eat_word("xor") {
            return Ok(left.iff(self.nested(Self::exclusive_or)?).negated());
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Formula> {
        self.list(&["||", "|", "\\/", "∨"], Self::conjunction, Formula::Or)
    }

    fn conjunction(&mut self) -> Result<Formula> {
        self.list(&["&&", "&", "/\\", "∧"], Self::temporal, Formula::And)
    }

    fn list(
        &mut self,
        separators: &[&str],
        rule: fn(&mut Self) -> Result<Formula>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Result<Formula> {
        let mut parts = vec![rule(self)?];
        while self.scanner.eat(separators) {
            parts.push(rule(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn temporal(&mut self) -> Result<Formula> {
        let left = self.unary()?;
        match TEMPORAL.iter().find(|(word, _)| self.scanner.eat_word(word)) {
            Some(&(_, operator)) => Ok(left.binary(operator, self.nested(Self::temporal)?)),
            None => Ok(left),
        }
    }

    fn unary(&mut self) -> Result<Formula> {
        if self.scanner.eat(&["!", "~", "¬"]) {
            return Ok(self.nested(Self::unary)?.negated());
        } else if self.scanner.eat(&["[]", "□"]) {
            return Ok(self.nested(Self::unary)?.globally());
        } else if self.scanner.eat(&["<>", "◇"]) {
            return Ok(self.nested(Self::unary)?.finally());
        } else if self.starts_with_operator() {
            let operator = match self.scanner.rest().as_bytes()[0] {
                b'F' => Formula::finally,
                b'G' => Formula::globally,
                _ => Formula::next,
            };
            self.scanner.offset += 1;
            return Ok(operator(self.nested(Self::unary)?));
        } else if !self.starts_with_bracketed_sum() && self.scanner.eat(&["("]) {
            let inner = self.nested(Self::implication)?;
            self.scanner.expect(")")?;
            return Ok(inner);
        }
        self.keyword()?.map_or_else(|| self.comparison(), Ok)
    }

    /// Whether the next word begins with `F`, `G` or `X` as an operator.
    fn starts_with_operator(&mut self) -> bool {
        let word = self.peek_name(true);
        let operand = word.trim_start_matches(['F', 'G', 'X']);
        if operand.len() == word.len() || word.eq_ignore_ascii_case("false") {
            return false;
        }
        if self.declares(word, true) {
            // A place named `G` must not make the operator unwritable.
            let after = self.scanner.rest()[word.len()..].trim_start();
            let following = Scanner::new(after).peek_word();
            let is_infix = following == "xor" || TEMPORAL.iter().any(|(infix, _)| *infix == following);
            let starts_operand = after.starts_with(['(', '"', '!']) && !after.starts_with("!=");
            return operand.is_empty() && (starts_operand || !(following.is_empty() || is_infix));
        }
        if self.declared.is_none() {
            return !word[1..].starts_with(|c: char| c.is_ascii_digit()) || matches!(operand, "0" | "1");
        }
        let rest = self.scanner.rest();
        matches!(operand, "" | "true" | "false" | "deadlock" | "fireable")
            || operand.bytes().all(|byte| byte.is_ascii_digit())
            || (1..=(word.len() - operand.len()).min(MAX_NESTING))
                .any(|skip| self.declares(self.name_at(&rest[skip..], true), true))
    }

    /// Whether the bracket ahead is followed, once closed, by arithmetic or a comparison.
    fn starts_with_bracketed_sum(&mut self) -> bool {
        if !self.scanner.rest().starts_with('(') {
            return false;
        }
        let (start, known_places) = (self.scanner.offset, self.free_places.len());
        let is_sum = self.sum().is_ok() && self.relation().is_some();
        self.scanner.offset = start;
        self.free_places.truncate(known_places);
        is_sum
    }

    fn keyword(&mut self) -> Result<Option<Formula>> {
        let word = self.peek_name(true);
        if word == "fireable" && self.scanner.rest()[word.len()..].trim_start().starts_with('(') {
            self.scanner.offset += word.len();
            self.scanner.expect("(")?;
            let mut transitions = vec![TransitionId::new(self.node(false)?)];
            while self.scanner.eat(&[","]) {
                transitions.push(TransitionId::new(self.node(false)?));
            }
            self.scanner.expect(")")?;
            return Ok(Some(Formula::Atom(Atom::Fireable(transitions))));
        }
        let is_call = self.scanner.rest()[word.len()..].starts_with("()");
        let formula = match word {
            _ if self.declares(word, true) && !is_call => return Ok(None),
            "true" | "True" | "TRUE" => Formula::Const(true),
            "false" | "False" | "FALSE" => Formula::Const(false),
            "deadlock" => Formula::Atom(Atom::Deadlock),
            _ => return Ok(None),
        };
        self.scanner.offset += word.len() + if is_call { 2 } else { 0 };
        Ok(Some(formula))
    }

    fn relation(&mut self) -> Option<&'static str> {
        let rest = self.scanner.rest();
        if ["<->", "<=>", "<-->", "=>"].iter().any(|arrow| rest.starts_with(arrow)) {
            return None;
        }
        let spellings: [&[&'static str]; 6] = [&["<=", "≤"], &[">=", "≥"], &["==", "="], &["!=", "≠"], &["<"], &[">"]];
        spellings.iter().find(|symbols| self.scanner.eat(symbols)).map(|symbols| symbols[0])
    }

    fn comparison(&mut self) -> Result<Formula> {
        let left = self.sum()?;
        let Some(relation) = self.relation() else {
            return match (left.terms.as_slice(), left.constant) {
                ([], value @ (0 | 1)) => Ok(Formula::Const(value == 1)),
                ([(place, 1)], 0) => Ok(Formula::Atom(Atom::AtMost(Comparison::at_least(*place, 1)))),
                _ => Err(self.scanner.expected("a comparison such as `<=`")),
            };
        };
        let right = self.sum()?;
        let atom = |small, large, gap| self.at_most(small, large, gap).map(|found| Formula::Atom(Atom::AtMost(found)));
        match relation {
            "<=" => atom(&left, &right, 0),
            "<" => atom(&left, &right, 1),
            ">=" => atom(&right, &left, 0),
            ">" => atom(&right, &left, 1),
            "==" => Ok(Formula::And(vec![atom(&left, &right, 0)?, atom(&right, &left, 0)?])),
            _ => Ok(Formula::Or(vec![atom(&left, &right, 1)?, atom(&right, &left, 1)?])),
        }
    }

    /// `small + gap <= large`.
    fn at_most(&self, small: &Sum, large: &Sum, gap: i128) -> Result<Comparison> {
        let terms = small.terms.iter().copied().chain(large.terms.iter().map(|&(place, factor)| (place, -factor)));
        let comparison = Comparison::new(terms, large.constant - small.constant - gap);
        let fits = comparison.terms.iter().all(|term| term.1.abs() <= Comparison::MAX_COEFFICIENT);
        if fits { Ok(comparison) } else { Err(self.too_large()) }
    }

    fn too_large(&self) -> crate::Error {
        let cause = "this number is past the limit: 2^31 - 1 for a coefficient, 2^96 for a constant";
        self.scanner.error_at(self.scanner.offset, cause)
    }

    fn sum(&mut self) -> Result<Sum> {
        let mut sum = Sum::default();
        let mut sign = if self.scanner.eat(&["-"]) { -1 } else { 1 };
        loop {
            let product = self.product()?;
            sum.terms.extend(product.terms.iter().map(|&(place, factor)| (place, sign * factor)));
            sum.constant += i128::from(sign) * product.constant;
            let rest = self.scanner.rest();
            let is_arrow = rest.starts_with("->") || rest.starts_with("-->");
            if self.scanner.eat(&["+"]) {
                sign = 1;
            } else if !is_arrow && self.scanner.eat(&["-", "−"]) {
                sign = -1;
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Result<Sum> {
        let mut product = self.factor()?;
        while self.scanner.eat(&["*"]) {
            let start = self.scanner.offset;
            let other = self.factor()?;
            product = match (product.terms.is_empty(), other.terms.is_empty()) {
                (true, _) => self.scaled(other, product.constant)?,
                (_, true) => self.scaled(product, other.constant)?,
                _ => return Err(self.scanner.error_at(start, "two places cannot be multiplied")),
            };
        }
        self.scaled(product, 1)
    }

    fn scaled(&self, mut sum: Sum, factor: i128) -> Result<Sum> {
        let times = |value: i128, limit: u128| {
            value.checked_mul(factor).filter(|scaled| scaled.unsigned_abs() <= limit).ok_or_else(|| self.too_large())
        };
        for term in &mut sum.terms {
            term.1 = times(term.1.into(), Comparison::MAX_COEFFICIENT as u128)? as i64;
        }
        sum.constant = times(sum.constant, 1 << 96)?;
        Ok(sum)
    }

    fn factor(&mut self) -> Result<Sum> {
        if self.scanner.eat(&["("]) {
            let inner = self.nested(Self::sum)?;
            self.scanner.expect(")")?;
            return Ok(inner);
        }
        let word = self.scanner.peek_word();
        if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()) {
            let constant = word.parse().map_err(|_| self.too_large())?;
            self.scanner.offset += word.len();
            return Ok(Sum { terms: Vec::new(), constant });
        }
        Ok(Sum { terms: vec![(PlaceId::new(self.node(true)?), 1)], constant: 0 })
    }

    fn declares(&self, name: &str, is_place: bool) -> bool {
        let table = self.declared.map(|names| if is_place { &names.places } else { &names.transitions });
        table.is_some_and(|table| table.find(name) != Lookup::Unknown)
    }

    fn peek_name(&mut self, is_place: bool) -> &'a str {
        let rest = self.scanner.rest();
        self.name_at(rest, is_place)
    }

    /// The first word of `text`, taking in hyphens where the net declares such a name.
    fn name_at(&self, text: &'a str, is_place: bool) -> &'a str {
        let run = &text[..text.find(|c| c != '-' && !is_word_character(c)).unwrap_or(text.len())];
        let ends: Vec<_> = run.match_indices('-').map(|found| found.0).chain([run.len()]).take(16).collect();
        &run[..*ends[1..].iter().rfind(|&&end| self.declares(&run[..end], is_place)).unwrap_or(&ends[0])]
    }

    fn node(&mut self, is_place: bool) -> Result<usize> {
        let kind = if is_place { "place" } else { "transition" };
        let word = self.peek_name(is_place);
        let start = self.scanner.offset;
        let name = match self.scanner.quoted()? {
            Some(name) => name,
            None if word.is_empty() => return Err(self.scanner.expected(&format!("a {kind}"))),
            None => {
                self.scanner.offset += word.len();
                word.to_owned()
            }
        };
        let resolved = match self.declared {
            None if is_place => Ok(self.free_places.insert_full(name).0),
            None => Ok(self.free_transitions.insert_full(name).0),
            Some(_) if is_place && !self.declares(&name, true) && self.declares(&name, false) => {
                Err(format!("`{name}` is a transition; write fireable({})", super::quoted(&name)))
            }
            Some(names) => (if is_place { &names.places } else { &names.transitions }).resolve(&name, kind),
        };
        resolved.map_err(|cause| self.scanner.error_at(start, cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::formula_text;

    fn names() -> Names {
        let mut names = Names::default();
        ["a", "b", "c", "Fork", "P-1", "G", "odd \"one\""].iter().for_each(|id| names.places.push(*id, None));
        names.places.push("p7", Some("twin".into()));
        names.places.push("p8", Some("twin".into()));
        names.transitions.push("t1", Some("take fork".into()));
        names
    }

    #[test]
    fn text_is_read_with_spots_precedence() {
        let names = names();
        for (text, expected) in [
            ("a | b & c U !a", "a | (b & (c U !a))"),
            ("a -> b -> c", "!a | (!b | c)"),
            ("XFX(a | Xb)", "X F X(a | X b)"),
            ("F Fork & FFork", "F \"Fork\" & F \"Fork\""),
            ("G G", "G \"G\""),
            ("G U a", "\"G\" U a"),
            ("GP-1", "G \"P-1\""),
            ("2*a + b <= c - 1", "2*a + b + 1 <= c"),
            ("(a + b) * 2 > 3", "2*a + 2*b >= 4"),
            ("a-b>=1->0", "!(b + 1 <= a) | false"),
            ("fireable(\"take fork\") W deadlock", "fireable(t1) W deadlock()"),
            (r#""odd \"one\"""#, r#""odd \"one\"""#),
        ] {
            let formula = parse(text, &names).unwrap();
            assert_eq!(formula_text(&formula, &names).replace("deadlock", "deadlock()"), expected);
            assert_eq!(parse(expected, &names).unwrap(), formula);
        }
    }

    #[test]
    fn errors_point_at_the_cause() {
        for (text, expected) in [
            ("F Frok", "column 3: the net has no place `Frok`; did you mean `Fork`?"),
            ("a U", "column 4: expected a place, found the end"),
            ("twin", "use one of the ids `p7`, `p8`"),
            ("F t1", "write fireable(t1)"),
            ("a * b <= 1", "cannot be multiplied"),
            (&"(".repeat(100_000), "limit of 250 levels"),
            ("3000000000 * a <= 1", "past the limit"),
        ] {
            let error = parse(text, &names()).unwrap_err().to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}

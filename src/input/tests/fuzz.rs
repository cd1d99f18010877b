//! Seeded mutations of good files. Every parser must accept some, refuse some, and never panic or need more than
//! the 2 MB stack of an ordinary thread.

use super::{MUTEX, compressed, every_construct, load_archive, tar_of};
use crate::budget::{Meter, Stop};
use crate::colour::tests::random_sketch;
use crate::colour::{Skeleton, Unfolding};
use crate::error::{Error, Result};
use crate::input::Source;
use crate::mcc::properties;
use crate::model::{Model, Structure};
use crate::pnml::{self, LoadOptions};
use crate::property::Requirement;
use crate::testing::{Random, seeds};
use crate::witness::{Trace, check};

const PIECES: [&str; 16] = [
    "-1",
    "0",
    "2",
    "64",
    "4294967296",
    "9223372036854775807",
    "18446744073709551615",
    "99999999999999999999999999999999999999999",
    "é",
    "\"",
    "&",
    "(",
    "<",
    "\\",
    "\0",
    "\n",
];

/// The offsets between words, numbers, tags and symbols.
fn boundaries(bytes: &[u8], is_tag_level: bool) -> Vec<usize> {
    let is_boundary = |&at: &usize| match is_tag_level {
        true => bytes[at] == b'<',
        false => !(bytes[at - 1].is_ascii_alphanumeric() && bytes[at].is_ascii_alphanumeric()),
    };
    [0].into_iter().chain((1..bytes.len()).filter(is_boundary)).chain([bytes.len()]).collect()
}

fn mutated(mut bytes: Vec<u8>, random: &mut Random) -> Vec<u8> {
    for _ in 0..1 + random.below(2) {
        let cuts = boundaries(&bytes, bytes.starts_with(b"<") && random.one_in(2));
        let mut span = || {
            let first = random.below(cuts.len() - 1);
            cuts[first]..cuts[(first + [1, 1, 1, 2, 3, 5][random.below(6)]).min(cuts.len() - 1)]
        };
        let (mut own, other) = (span(), span());
        let digits: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()).collect();
        let replacement = match random.below(9) {
            0 => Vec::new(),
            1 => vec![random.below(256) as u8],
            2 => bytes[own.clone()].repeat([2, 240, 3000][random.below(3)]),
            3 => PIECES[random.below(PIECES.len())].into(),
            4..7 if !digits.is_empty() => {
                let at = digits[random.below(digits.len())];
                own = at..at + 1;
                PIECES[random.below(8)].into()
            }
            _ => bytes[other].to_vec(),
        };
        bytes.splice(own, replacement);
    }
    bytes
}

fn on_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, work).unwrap().join().unwrap()
    });
}

fn fuzz(count: u64, sample: impl Fn(u64) -> Vec<u8> + Sync, parse: impl Fn(Vec<u8>) -> Result<()> + Sync) {
    on_small_stack(|| {
        parse(sample(0)).unwrap();
        let is_accepted = |&seed: &u64| {
            let bytes = mutated(sample(seed), &mut Random::new(seed));
            let parsed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                parse(bytes).map_err(|error| error.to_string())
            }));
            parsed.unwrap_or_else(|_| panic!("seed {seed} panics")).is_ok()
        };
        let accepted = seeds(count).filter(is_accepted).count() as u64;
        assert!(accepted > count / 100 && accepted < seeds(count).end, "{accepted} accepted");
    });
}

fn read_net(bytes: Vec<u8>) -> Result<()> {
    let meter = Meter::unlimited();
    if let Structure::Coloured(net) =
        pnml::read(Source::in_memory("file", bytes), &LoadOptions::default(), &meter)?.structure
    {
        meter.bounded(100_000, || Unfolding::new(&net, 1 << 20, &meter))?;
        meter.bounded(100_000, || Skeleton::new(&net, &meter))?;
    }
    Ok(())
}

fn read_properties(bytes: Vec<u8>) -> Result<()> {
    let entries = properties::read(Source::in_memory("file", bytes), &Model::from_pnml(MUTEX)?, &Meter::unlimited())?;
    entries.into_iter().try_for_each(|entry| entry.1.map(|property| drop(property.text())))
}

#[test]
fn nets() {
    fuzz(3000, |seed| if seed % 4 == 0 { MUTEX.into() } else { random_sketch(seed).pnml().into() }, read_net);
}

#[test]
fn property_files_and_formula_lists() {
    let list = "a: G(2*lock + (idle1 - 1) * 3 <= 7 -> XF!\"idle2\" U fireable(enter1, leave2)) # 1\nbound: 2*lock\n1 xor deadlock <-> lock != 0";
    fuzz(1500, |_| every_construct().into(), read_properties);
    fuzz(2000, |_| list.into(), read_properties);
}

#[test]
fn automata() {
    let hoa = "HOA: v1\nStates: 2\nStart: 0\nAP: 2 \"lock\" \"idle1 >= 1\"\nAlias: @a 0 & !1\nAcceptance: 2 Inf(0) & (Inf(1) | t)\n\
               --BODY--\nState: 0 \"first\" {0}\n[@a | (1)] 1 {1}\n[t] 0 /* stay */\nState: 1\n0 1 {0} 1 0\n--END--";
    let model = Model::from_pnml(MUTEX).unwrap();
    let parse = |bytes| {
        Requirement::from_hoa(Source::in_memory("file", bytes).text()?, &model.names, &Meter::unlimited()).map(drop)
    };
    fuzz(3000, |_| hoa.into(), parse);
}

#[test]
fn traces() {
    let model = Model::from_pnml(MUTEX).unwrap();
    let replay = |bytes| {
        let (trace, meter) = (Trace::from_json(&Source::in_memory("file", bytes).text()?)?, Meter::unlimited());
        let run = trace.run(&model).map_err(|flaw| Error::new(flaw.cause))?;
        drop(trace.to_string());
        check(&model, &trace.requirement(&model, &meter)?, &run, &meter).map(drop).map_err(Stop::into)
    };
    fuzz(3000, |_| include_str!("../../../examples/starvation.json").into(), replay);
}

#[test]
fn archives() {
    let (folder, tar) =
        (tempfile::tempdir().unwrap(), tar_of(&[("a/iscolored", "FALSE"), ("a/model.pnml", "<pnml><net/></pnml>")]));
    fuzz(300, |_| tar.clone(), |bytes| load_archive(folder.path(), &compressed(&bytes)).map(drop));
}

#[test]
fn nesting_up_to_the_limits_fits_a_small_stack() {
    let nested =
        |open: &str, inner: &str, close: &str, depth| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
    let label = |name: &str, term: &str| format!("<{name}><structure>{term}</structure></{name}>");
    let arc = |term: &str| {
        format!("<place id='p'/><transition id='t'/><arc source='p' target='t'>{}</arc>", label("hlinscription", term))
    };
    let property = |formula: &str| {
        format!(
            "<property-set><property><id>a</id><formula><all-paths>{formula}</all-paths></formula></property></property-set>"
        )
    };
    on_small_stack(|| {
        for body in [
            nested("<page>", "<place id='p'/>", "</page>", 990),
            format!("<place id='p'><name>{}</name></place>", nested("<text>", "a", "</text>", 990)),
            arc(&nested("<add><dotconstant/>", "<dotconstant/>", "</add>", 990)),
            arc(&nested("<subtract>", "<dotconstant/>", "</subtract>", 990)),
            arc(&nested("<tuple>", "<dotconstant/>", "</tuple>", 990)),
            format!(
                "<place id='p'>{}</place>",
                label("type", &nested("<productsort>", "<dot/>", "</productsort>", 240))
            ),
            format!(
                "<transition id='t'>{}</transition>",
                label("condition", &nested("<not>", "<and/>", "</not>", 990))
            ),
        ] {
            read_net(format!("<pnml><net>{body}</net></pnml>").into()).unwrap();
        }
        let sum = nested("<integer-sum>", "<integer-constant>1</integer-constant>", "</integer-sum>", 490);
        for text in [
            property(&nested("<next>", "<true/>", "</next>", 499)),
            property(&nested("<until><before><true/></before><reach>", "<true/>", "</reach></until>", 249)),
            property(&format!("<integer-le>{sum}{sum}</integer-le>")),
            nested("(", "lock", ")", 249),
            nested("X", "lock", "", 249),
        ] {
            read_properties(text.into()).unwrap();
        }
    });
}

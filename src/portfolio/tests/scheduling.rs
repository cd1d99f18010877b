use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crate::budget::{Stop, Work};
use crate::portfolio::scheduler::{Job, Scheduler, Share, Token};

const EQUAL: Share = Share { weight: 1.0, handicap: 0.0 };

fn drain(scheduler: &Scheduler) {
    while scheduler.watch().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

fn spin(job: &Job) -> Work<()> {
    loop {
        job.meter.tick(100)?;
    }
}

#[test]
fn endless_jobs_and_a_panic_hold_up_no_other_job() {
    let (scheduler, token) = (Scheduler::new(1, usize::MAX), Token::default());
    for _ in 0..3 {
        scheduler.spawn("endless".to_owned(), &token.child(), EQUAL, spin);
    }
    scheduler.spawn("faulty".to_owned(), &token, EQUAL, |_| panic!("a fault that this test expects"));
    let own = token.clone();
    scheduler.spawn("easy".to_owned(), &token, EQUAL, move |_| Ok(_ = own.cancel()));
    drain(&scheduler);
    assert!(token.is_cancelled());
}

#[test]
fn no_more_jobs_run_than_there_are_turns() {
    let (scheduler, running, most) =
        (Scheduler::new(2, usize::MAX), Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
    for _ in 0..8 {
        let (running, most) = (running.clone(), most.clone());
        scheduler.spawn("counting".to_owned(), &Token::default(), EQUAL, move |job| {
            (0..5).try_for_each(|_| {
                most.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(2));
                running.fetch_sub(1, SeqCst);
                job.meter.tick(1 << 20)
            })
        });
    }
    drain(&scheduler);
    assert!((1..=2).contains(&most.load(SeqCst)));
}

#[test]
fn a_job_that_finds_no_room_is_tried_again() {
    let (scheduler, tries) = (Scheduler::new(1, 1 << 40), Arc::new(AtomicUsize::new(0)));
    let (own, watched) = (tries.clone(), tries.clone());
    scheduler.spawn("patient".to_owned(), &Token::default(), EQUAL, move |job| {
        let watched = watched.clone();
        job.meter.wait(move || watched.load(SeqCst) == 2)
    });
    scheduler.spawn("greedy".to_owned(), &Token::default(), EQUAL, move |job| {
        let room = job.meter.holding().make_room(if own.fetch_add(1, SeqCst) == 0 { 1 << 41 } else { 1 << 21 });
        assert!(matches!(room, Ok(()) | Err(Stop::OutOfMemory)));
        room
    });
    drain(&scheduler);
    assert_eq!(tries.load(SeqCst), 2);
}

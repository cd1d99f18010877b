//! The cores and the memory that this process may use, and the memory that it does.

use std::fs::read_to_string;
use std::path::Path;

/// This follows the limits of a container.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn number_in(path: impl AsRef<Path>) -> Option<usize> {
    read_to_string(path).ok()?.trim().parse().ok()
}

/// The least of the machine's memory and the limits of our control groups, in bytes.
pub fn memory() -> usize {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let total =
        read_to_string("/proc/meminfo").ok().and_then(|info| info.split_whitespace().nth(1)?.parse::<usize>().ok());
    group_limit(Path::new("/sys/fs/cgroup"), &groups)
        .into_iter()
        .chain(total.map(|kilobytes| kilobytes << 10))
        .min()
        .unwrap_or(4 << 30)
}

fn group_limit(root: &Path, groups: &str) -> Option<usize> {
    let paths = groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).chain([""]);
    let groups = paths.flat_map(|path| Path::new(path.trim_start_matches('/')).ancestors());
    let files = groups.flat_map(|group| {
        [root.join(group).join("memory.max"), root.join("memory").join(group).join("memory.limit_in_bytes")]
    });
    files.filter_map(number_in).min()
}

/// `None` where the system does not tell.
pub fn resident_bytes() -> Option<usize> {
    let status = read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

/// Small blocks that were freed stay resident until the allocator is asked to return them.
pub fn return_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("jobs/one")).unwrap();
        assert_eq!(group_limit(root.path(), "0::/jobs/one\n"), None);
        for (file, text) in [("memory.max", "9000\n"), ("jobs/memory.max", "500\n"), ("jobs/one/memory.max", "max\n")] {
            std::fs::write(root.path().join(file), text).unwrap();
        }
        assert_eq!(group_limit(root.path(), "0::/jobs/one\n"), Some(500));
        assert_eq!(group_limit(root.path(), "0::/\n"), Some(9000));
    }
}

//! How much memory the process may take.

const MOST_BY_DEFAULT: usize = 1900 << 20;

/// The container's limit, if that is lower than the usual one.
pub fn default_bytes() -> usize {
    let cgroup = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cgroup = cgroup.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let files = [&format!("{cgroup}/memory.max"), "/memory.max", "/memory/memory.limit_in_bytes"];
    let limit =
        |file: &str| std::fs::read_to_string(format!("/sys/fs/cgroup{file}")).ok()?.trim().parse().ok();
    files.into_iter().filter_map(limit).fold(MOST_BY_DEFAULT, usize::min)
}

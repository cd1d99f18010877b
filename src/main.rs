fn main() -> std::process::ExitCode {
    agglo::cli::main()
}

//! Finds the installed library by running pkg-config, so that no crate has to be downloaded.

use std::env;
use std::process::Command;

fn main() -> Result<(), String> {
    for variable in ["PKG_CONFIG", "PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR"] {
        println!("cargo:rerun-if-env-changed={variable}");
    }
    let program = env::var("PKG_CONFIG").unwrap_or_else(|_| "pkg-config".into());
    let output = Command::new(&program)
        .args(["--print-errors", "--variable=libdir", "polybasis >= 1.2"])
        .output()
        .map_err(|cause| format!("Cannot run {program}: {cause}"))?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err("Install polybasis 1.2, or add its lib/pkgconfig to PKG_CONFIG_PATH.".into());
    }
    let folder = String::from_utf8_lossy(&output.stdout);
    println!("cargo:rustc-link-search=native={}", folder.trim());
    println!("cargo:rustc-link-lib=dylib=polybasis");
    Ok(())
}

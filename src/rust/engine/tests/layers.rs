//! The engine's layers, and the boundary's modules, each use only those before them.

use std::fs;
use std::path::{Path, PathBuf};

const ENGINE: [&str; 7] = ["error", "numeric", "function", "fit", "core", "laws", "draw"];
const BOUNDARY: [&str; 12] = [
    "r",
    "record",
    "arguments",
    "generator",
    "session",
    "function",
    "ready",
    "cache",
    "read",
    "seal",
    "calls",
    "direct",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "rs") => vec![path.into()],
        Err(_) => Vec::new(),
    }
}

/// The modules at the top of the crate that `code` names after `prefix`, alone or in a list.
fn modules_named<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let word = |text: &'a str| text.split(|c: char| !c.is_alphanumeric() && c != '_').next();
    code.split(prefix)
        .skip(1)
        .flat_map(move |rest| match rest.strip_prefix('{') {
            Some(list) => list.split(';').take(1).flat_map(|list| list.split(',')).collect(),
            None => vec![rest],
        })
        .filter_map(move |item| word(item.trim_start()))
}

/// Tests may use any layer, and come last in a file or have one of their own. Comments may name any.
fn code_of(file: &Path) -> String {
    if ["tests", "testing", "contract"].iter().any(|name| file.file_stem().unwrap() == *name) {
        return String::new();
    }
    let text = fs::read_to_string(file).unwrap().replace('\r', "");
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// Each use of a later layer, as the file and that layer.
fn upward_uses(root: &Path, layers: &[&str]) -> Vec<String> {
    let mut found = Vec::new();
    for file in sources(root).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let inside = file.strip_prefix(root).unwrap();
        let top = inside.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let own = layers.iter().position(|layer| *layer == top).expect("a file is in no layer");
        // So many steps up from this file's module is the crate.
        let depth = inside.iter().count() - usize::from(file.ends_with("mod.rs"));
        let (code, upward) = (code_of(&file), "super::".repeat(depth));
        let named = modules_named(&code, "crate::").chain(modules_named(&code, &upward));
        let later = named.filter(|name| layers[own + 1..].contains(name));
        found.extend(later.map(|name| format!("{} uses {name}", inside.display())));
    }
    found
}

#[test]
fn the_engine_imports_one_way() {
    assert_eq!(upward_uses(Path::new("src"), &ENGINE), [""; 0]);
}

#[test]
fn the_boundary_imports_one_way() {
    assert_eq!(upward_uses(Path::new("../src"), &BOUNDARY), [""; 0]);
}

#[test]
fn the_layers_in_another_order_would_be_caught() {
    let mut reversed = ENGINE;
    reversed.reverse();
    assert!(upward_uses(Path::new("src"), &reversed).len() > 100);
}

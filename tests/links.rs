//! Every link in the manual leads somewhere, both among the repository's files and in rustdoc.
//!
//! A link to `checks.md` works on a git host, but rustdoc has no such file. So a page that
//! `src/lib.rs` includes writes its links in reference style, and defines them at its end:
//!
//! ```text
//! See the [warnings][checks#warnings].
//!
//! [checks#warnings]: checks.md#warnings
//! ```
//!
//! rustdoc reads `src/manual_links.txt` before the page. That file defines the same label as
//! `crate::manual::checks#warnings`, and the first definition of a label wins.

use pulldown_cmark::{BrokenLink, Event, LinkType, Options, Parser, Tag, TagEnd};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const RUSTDOC_DEFINITIONS: &str = include_str!("../src/manual_links.txt");

/// A link or an image.
struct Link {
    /// The label of a reference-style link. It is empty for an inline link.
    label: String,
    /// A URL, or a relative path with an optional `#anchor`.
    destination: String,
}

impl Link {
    fn is_external(&self) -> bool {
        self.destination.contains("://") || self.destination.starts_with("mailto:")
    }

    /// The part before the anchor. It is empty for a link within a page.
    fn path(&self) -> &str {
        self.destination.split_once('#').map_or(&self.destination, |(path, _)| path)
    }

    fn anchor(&self) -> Option<&str> {
        self.destination.split_once('#').map(|(_, anchor)| anchor)
    }
}

/// What a Markdown text links to, and what others can link to in it.
#[derive(Default)]
struct Page {
    links: Vec<Link>,
    /// The labels of reference-style links that have no definition.
    undefined_labels: Vec<String>,
    /// One anchor for each heading.
    anchors: Vec<String>,
}

impl Page {
    fn parse(markdown: &str) -> Self {
        let mut undefined_labels = Vec::new();
        let note_undefined = |link: BrokenLink<'_>| {
            // A lone `[word]` without a definition is ordinary text.
            if link.link_type != LinkType::Shortcut {
                undefined_labels.push(link.reference.to_string());
            }
            None
        };
        let options = Options::ENABLE_TABLES;
        let events = Parser::new_with_broken_link_callback(markdown, options, Some(note_undefined));

        let mut page = Self::default();
        let mut text_since_heading = String::new();
        for event in events {
            match event {
                Event::Start(Tag::Link { dest_url, id, .. } | Tag::Image { dest_url, id, .. }) => {
                    let link = Link { label: id.to_string(), destination: dest_url.to_string() };
                    page.links.push(link);
                }
                Event::Start(Tag::Heading { .. }) => text_since_heading.clear(),
                Event::Text(text) | Event::Code(text) => text_since_heading.push_str(&text),
                Event::End(TagEnd::Heading(_)) => page.add_anchor(&text_since_heading),
                _ => {}
            }
        }
        page.undefined_labels = undefined_labels;
        page
    }

    /// Git hosts and rustdoc make an anchor from a heading in the same way. They drop punctuation,
    /// turn spaces into hyphens, and number a heading that repeats an earlier one.
    fn add_anchor(&mut self, heading: &str) {
        let mut stem = heading.to_lowercase().replace(' ', "-");
        stem.retain(|character| character.is_alphanumeric() || matches!(character, '-' | '_'));

        let mut anchor = stem.clone();
        let mut repeats = 0;
        while self.anchors.contains(&anchor) {
            repeats += 1;
            anchor = format!("{stem}-{repeats}");
        }
        self.anchors.push(anchor);
    }
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The Markdown files that git tracks, or that it would track once they are added.
fn markdown_files() -> Vec<PathBuf> {
    let arguments = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.md"];
    let output = Command::new("git").args(arguments).output().expect("this test needs git");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let listing = String::from_utf8(output.stdout).unwrap();
    let files = listing.split_terminator('\0').map(PathBuf::from);
    // The command's test data has lburg grammars, whose `.md` means "machine description".
    files.filter(|file| file.exists() && !file.starts_with("burg-cli/tests/data")).collect()
}

/// Why a link in this file is dead, if it is.
fn why_dead(file: &Path, link: &Link) -> Option<&'static str> {
    if link.is_external() {
        return None;
    }
    let target = match link.path() {
        "" => file.to_owned(),
        path => file.parent().unwrap().join(path),
    };
    if !target.exists() {
        return Some("no such file");
    }
    let anchor = link.anchor()?;
    let is_markdown = target.extension().is_some_and(|extension| extension == "md");
    if is_markdown && !Page::parse(&read(&target)).anchors.iter().any(|known| known == anchor) {
        return Some("no such heading");
    }
    None
}

/// The names of the pages under `docs/` that `src/lib.rs` includes, such as `checks`.
fn pages_in_rustdoc() -> Vec<&'static str> {
    let includes = include_str!("../src/lib.rs").split("include_str!(\"../docs/").skip(1);
    includes.map(|rest| rest.split_once(".md").unwrap().0).collect()
}

/// Where a link from one of those pages must lead in rustdoc.
fn rustdoc_destination(link: &Link) -> String {
    let item = match link.path().strip_suffix(".md") {
        Some("language") => "crate::grammar".to_owned(),
        Some(name) if pages_in_rustdoc().contains(&name) => format!("crate::manual::{name}"),
        _ => return "crate::manual#pages-in-the-repository".to_owned(),
    };
    match link.anchor() {
        Some(anchor) => format!("{item}#{anchor}"),
        None => item,
    }
}

#[test]
fn every_relative_link_leads_to_a_file_and_a_heading() {
    let files = markdown_files();
    assert!(files.contains(&PathBuf::from("README.md")));

    let mut faults = Vec::new();
    for file in &files {
        let page = Page::parse(&read(file));
        for label in &page.undefined_labels {
            faults.push(format!("{}: `[{label}]` has no definition", file.display()));
        }
        for link in &page.links {
            if let Some(reason) = why_dead(file, link) {
                faults.push(format!("{}: {}: {reason}", file.display(), link.destination));
            }
        }
    }
    assert!(faults.is_empty(), "dead links:\n{}", faults.join("\n"));
}

#[test]
fn no_link_is_dead_in_rustdoc() {
    let names = pages_in_rustdoc();
    assert!(names.contains(&"language"));

    let mut faults = Vec::new();
    for name in names {
        let file = format!("docs/{name}.md");
        let markdown = read(Path::new(&file));
        let as_file = Page::parse(&markdown);
        let in_rustdoc = Page::parse(&format!("{RUSTDOC_DEFINITIONS}{markdown}"));

        for (link, rustdoc_link) in as_file.links.iter().zip(&in_rustdoc.links) {
            if link.is_external() || link.path().is_empty() {
                continue;
            }
            let Link { label, destination } = link;
            let expected = rustdoc_destination(link);
            if label.is_empty() {
                faults.push(format!("{file}: write the link to {destination} in reference style"));
            } else if rustdoc_link.destination != expected {
                faults.push(format!("{file}: src/manual_links.txt needs `[{label}]: {expected}`"));
            }
        }
    }
    assert!(faults.is_empty(), "links that rustdoc leaves dead:\n{}", faults.join("\n"));
}

#[test]
fn a_page_yields_its_links_and_anchors() {
    let page = Page::parse(
        "# The `burg` command, twice\n\
         # The `burg` command, twice\n\
         [inline](a.md#b), [defined][c], [undefined][d], [text] and `[code](e.md)`\n\n\
         [c]: c.md",
    );
    let destinations: Vec<_> = page.links.iter().map(|link| &link.destination).collect();
    assert_eq!(destinations, ["a.md#b", "c.md"]);
    assert_eq!(page.undefined_labels, ["d"]);
    assert_eq!(page.anchors, ["the-burg-command-twice", "the-burg-command-twice-1"]);
}

#[test]
fn a_missing_file_or_heading_is_noticed() {
    let check = |destination: &str| {
        let link = Link { label: String::new(), destination: destination.to_owned() };
        why_dead(Path::new("docs/checks.md"), &link)
    };
    assert_eq!(check("../README.md#limits"), None);
    assert_eq!(check("#warnings"), None);
    assert_eq!(check("README.md"), Some("no such file"));
    assert_eq!(check("language.md#warnings"), Some("no such heading"));
}

//! Reads what each module declares and names. It works on tokens, so it also sees into macros.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Such as `["super", "numeric", "Matrix"]`.
pub type NamePath = Vec<String>;

pub struct Use {
    pub path: NamePath,
    /// What it is called from then on, or `*`.
    pub name: String,
    pub is_public: bool,
}

#[derive(Default)]
pub struct Module {
    /// The module whose file holds it, which differs only for an inline one.
    pub file: String,
    pub uses: Vec<Use>,
    /// All paths and single names outside `use` declarations.
    pub mentions: BTreeSet<NamePath>,
    pub defines: BTreeSet<String>,
}

/// By their place, such as `detector/numeric/matrix`. The root's is empty.
#[derive(Default)]
pub struct Modules(pub BTreeMap<String, Module>);

/// The text of a file under `src/`.
type Files<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Modules {
    pub fn read(files: Files) -> Self {
        let mut modules = Self::default();
        modules.read_file("", files);
        modules
    }

    pub fn child(&self, parent: &str, name: &str) -> Option<&str> {
        self.0.get_key_value(&joined(parent, name)).map(|(place, _)| place.as_str())
    }

    fn read_file(&mut self, place: &str, files: Files) {
        let text = match place {
            "" => files("lib.rs"),
            _ => files(&format!("{place}.rs")).or_else(|| files(&format!("{place}/mod.rs"))),
        };
        let text = text.unwrap_or_else(|| panic!("the module {place} has no file"));
        self.read_module(place, place, text.parse().unwrap(), files);
    }

    fn read_module(&mut self, place: &str, file: &str, tokens: TokenStream, files: Files) {
        let mut module = Module { file: file.to_owned(), ..Module::default() };
        let mut children = Vec::new();
        module.scan(tokens, &mut children);
        self.0.insert(place.to_owned(), module);
        for (name, inline) in children {
            match inline {
                Some(tokens) => self.read_module(&joined(place, &name), file, tokens, files),
                None => self.read_file(&joined(place, &name), files),
            }
        }
    }
}

fn joined(parent: &str, name: &str) -> String {
    if parent.is_empty() { name.to_owned() } else { format!("{parent}/{name}") }
}

impl Module {
    /// Adds each module that is declared to `children`, an inline one with its content.
    fn scan(&mut self, tokens: TokenStream, children: &mut Vec<(String, Option<TokenStream>)>) {
        const DEFINITIONS: [&str; 7] = ["const", "enum", "fn", "static", "struct", "trait", "type"];
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let rest = &tokens[at + 1..];
            at += 1 + match (token, rest) {
                (_, [attribute, ..]) if is_mark(token, '#') && is_for_tests(attribute) => item_length(rest),
                (TokenTree::Ident(word), [TokenTree::Ident(name), after, ..]) if word == "mod" => {
                    children.push((name.to_string(), braced(after)));
                    2
                }
                (TokenTree::Ident(word), [first, ..]) if word == "use" && !is_mark(first, '<') => {
                    let length = rest.iter().position(|token| is_mark(token, ';')).unwrap();
                    self.add_uses(Vec::new(), &rest[..length], ends_with_pub(&tokens[..at]));
                    length
                }
                (TokenTree::Ident(word), [TokenTree::Ident(name), ..])
                    if DEFINITIONS.iter().any(|own| word == own) =>
                {
                    self.defines.insert(name.to_string());
                    0
                }
                (TokenTree::Ident(_), _) => {
                    let (path, length) = leading_path(&tokens[at..]);
                    self.mentions.insert(path);
                    length - 1
                }
                (TokenTree::Group(group), _) => {
                    self.scan(group.stream(), children);
                    0
                }
                _ => 0,
            };
        }
    }

    fn add_uses(&mut self, mut path: NamePath, tree: &[TokenTree], is_public: bool) {
        let (own, length) = leading_path(tree);
        let is_nested = !path.is_empty();
        path.extend(own.into_iter().filter(|name| !(is_nested && name == "self")));
        let name = match tree[length..].last() {
            Some(TokenTree::Group(list)) => {
                let list: Vec<TokenTree> = list.stream().into_iter().collect();
                for branch in list.split(|token| is_mark(token, ',')).filter(|branch| !branch.is_empty()) {
                    self.add_uses(path.clone(), branch, is_public);
                }
                return;
            }
            Some(alias_or_star) => alias_or_star.to_string(),
            None => path.last().unwrap().clone(),
        };
        self.uses.push(Use { path, name, is_public });
    }
}

/// The names of `a::b::c` at the start, and how many tokens they take.
fn leading_path(tokens: &[TokenTree]) -> (NamePath, usize) {
    let Some(TokenTree::Ident(first)) = tokens.first() else { return (Vec::new(), 0) };
    let (mut path, mut length) = (vec![first.to_string()], 1);
    while let [one, two, TokenTree::Ident(name), ..] = &tokens[length..]
        && is_mark(one, ':')
        && is_mark(two, ':')
    {
        path.push(name.to_string());
        length += 3;
    }
    (path, length)
}

/// Up to and including the first `;` or `{…}`.
fn item_length(tokens: &[TokenTree]) -> usize {
    let last = tokens.iter().position(|token| is_mark(token, ';') || braced(token).is_some());
    last.map_or(tokens.len(), |last| last + 1)
}

fn ends_with_pub(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [.., TokenTree::Ident(word)] | [.., TokenTree::Ident(word), TokenTree::Group(_)] if word == "pub")
}

fn is_for_tests(attribute: &TokenTree) -> bool {
    attribute.to_string().replace(' ', "") == "[cfg(test)]"
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(own) if own.as_char() == mark)
}

fn braced(token: &TokenTree) -> Option<TokenStream> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group.stream()),
        _ => None,
    }
}

//! A set of documents that follows their links.

mod nesting;
mod smp2;

use std::{collections::HashMap, io, ops::Index, sync::Arc};

use crate::{
    Diagnostic, Diagnostics, Files, Place, Source, Text, decode, files, limits,
    model::{Document, Kind, Task, XLink},
    read::{self, Dialect, smp2::Pending},
};

/// A document in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocumentId(usize);

pub(crate) struct Entry {
    pub document: Arc<Document>,
    pub source: Source,
    pub dialect: Dialect,
    /// The files that it links to, with the kind that each link expects.
    pub references: Vec<read::Reference>,
    /// What each of those turned out to be.
    linked: HashMap<Text, Option<DocumentId>>,
    /// The index of each task, by its `Id`.
    tasks: HashMap<Text, usize>,
    pub pending: Pending,
}

/// Documents, with all that they link to. Each file is read once.
///
/// While [`take_diagnostics`](Self::take_diagnostics) has given no error, every include, sub-assembly and task that
/// is linked to exists, none holds itself, and all are within the [`limits`]. After an error, documents hold what
/// could be read, which is enough to look for further faults but not to run.
#[derive(Default)]
pub struct Documents {
    entries: Vec<Entry>,
    /// What came of each file, by its identity.
    known: HashMap<String, Option<DocumentId>>,
    by_source: HashMap<usize, DocumentId>,
    findings: Diagnostics,
}

impl Documents {
    /// An empty set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file of any kind, and all that it links to. `None` comes with an error, the first time.
    pub fn open(&mut self, files: &dyn Files, name: &str) -> Option<DocumentId> {
        let first = self.entries.len();
        let id = self.load(files, name).unwrap_or_else(|cause| {
            self.findings.push(Diagnostic::error(format_args!("cannot read `{name}`: {cause}")));
            None
        });
        self.complete(files, first);
        id
    }

    /// Adds a document that links to no file and was not XML, so that [`open`](Self::open) finds it by `name`.
    /// Of those whose places lie in one `source`, only one may be a schedule.
    pub fn add(&mut self, files: &dyn Files, name: &str, source: &Source, document: Document) -> DocumentId {
        let id = DocumentId(self.entries.len());
        // Only a schedule has links, which lead to its own tasks.
        if document.kind() == Kind::Schedule {
            self.by_source.insert(source.key(), id);
        }
        let tasks = self.index_tasks(&document);
        self.entries.push(Entry {
            document: Arc::new(document),
            source: source.clone(),
            dialect: Dialect::Ecss2025,
            references: Vec::new(),
            linked: HashMap::new(),
            tasks,
            pending: Pending::default(),
        });
        self.known.insert(files.identity(name), Some(id));
        id
    }

    /// Reads the file that a document names, as [`open`](Self::open) does, looking beside that document and then on
    /// the search path. Only a name that held a `{Parameter}` needs this: fill it in with [`Text::with`].
    ///
    /// The caller must bound its own recursion, since a cycle through such names is not seen here.
    pub fn follow(&mut self, files: &dyn Files, file: &Text, kind: Kind) -> Option<DocumentId> {
        let first = self.entries.len();
        let id = self.link(files, file, Some(kind));
        self.complete(files, first);
        id
    }

    /// The findings of reading since the last call.
    pub fn take_diagnostics(&mut self) -> Diagnostics {
        std::mem::take(&mut self.findings)
    }

    /// Every document, in the order of reading.
    pub fn iter(&self) -> impl Iterator<Item = (DocumentId, &Document)> {
        self.entries.iter().enumerate().map(|(index, entry)| (DocumentId(index), &*entry.document))
    }

    /// The file that a document was read from.
    pub fn source(&self, id: DocumentId) -> &Source {
        &self.entry(id).source
    }

    /// The document in which something was written.
    pub fn holder(&self, place: &Place) -> Option<DocumentId> {
        self.by_source.get(&place.source()?.key()).copied()
    }

    /// The document that a file name in one of the documents leads to. An empty name leads to its own.
    pub fn linked(&self, file: &Text) -> Option<DocumentId> {
        let holder = self.holder(file.place())?;
        if file.is_empty() { Some(holder) } else { *self.entry(holder).linked.get(file)? }
    }

    /// The task that a link leads to, and its schedule.
    pub fn task(&self, link: &XLink) -> Option<(DocumentId, &Task)> {
        let (id, index) = self.task_index(link)?;
        Some((id, &self[id].schedule()?.tasks[index]))
    }

    /// The same, as an index into the schedule's tasks.
    pub fn task_index(&self, link: &XLink) -> Option<(DocumentId, usize)> {
        let id = self.linked(&link.file)?;
        Some((id, *self.entry(id).tasks.get(&link.fragment)?))
    }

    /// The documents that one stands for: those of a workspace, through any workspaces in it, or else itself.
    pub fn members(&self, id: DocumentId) -> Vec<DocumentId> {
        let (mut members, mut seen, mut stack) = (Vec::new(), vec![false; self.entries.len()], vec![id]);
        while let Some(id) = stack.pop() {
            match self[id].workspace() {
                _ if std::mem::replace(&mut seen[id.0], true) => {}
                Some(workspace) => stack.extend(workspace.documents.iter().rev().filter_map(|l| self.linked(&l.file))),
                None => members.push(id),
            }
        }
        members
    }

    pub(crate) fn entry(&self, id: DocumentId) -> &Entry {
        &self.entries[id.0]
    }

    /// Reads one file, unless it is known. `None` is a file that is there but of no use.
    fn load(&mut self, files: &dyn Files, name: &str) -> io::Result<Option<DocumentId>> {
        let identity = files.identity(name);
        if let Some(&known) = self.known.get(&identity) {
            return Ok(known);
        }
        if self.known.len() >= limits::DOCUMENTS {
            return Err(io::Error::other(format!("the limit of {} documents is reached", limits::DOCUMENTS)));
        }
        let id = decode(name, files.read(name)?, &mut self.findings).and_then(|source| {
            let read::Parsed { document, dialect, references, pending } = read::read(&source, &mut self.findings)?;
            let id = DocumentId(self.entries.len());
            self.by_source.insert(source.key(), id);
            let tasks = self.index_tasks(&document);
            let document = Arc::new(document);
            self.entries.push(Entry { document, source, dialect, references, linked: HashMap::new(), tasks, pending });
            Some(id)
        });
        self.known.insert(identity, id);
        Ok(id)
    }

    fn index_tasks(&mut self, document: &Document) -> HashMap<Text, usize> {
        let tasks = document.schedule().map_or(&[][..], |schedule| &schedule.tasks);
        let mut index = HashMap::with_capacity(tasks.len());
        for (at, task) in tasks.iter().enumerate() {
            let id = if task.named.id.is_empty() { &task.named.name } else { &task.named.id };
            if index.insert(id.clone(), at).is_some() {
                self.findings.push(id.error(format_args!("two tasks have the Id `{id}`")).with_clause("5.4.1.2.3b"));
            }
        }
        index
    }

    /// Follows the links of the documents from `first` on, and of those that this adds.
    fn complete(&mut self, files: &dyn Files, first: usize) {
        let mut next = first;
        while let Some(entry) = self.entries.get(next) {
            for (file, kind) in entry.references.clone() {
                self.link(files, &file, kind);
            }
            next += 1;
        }
        for index in first..next {
            self.lower(DocumentId(index));
        }
        if first < next {
            let mut findings = self.take_diagnostics();
            self.check_nesting(first, &mut findings);
            self.check_tasks(first, &mut findings);
            self.findings = findings;
        }
    }

    /// Finds and reads one linked file, and checks its kind.
    fn link(&mut self, files: &dyn Files, file: &Text, expected: Option<Kind>) -> Option<DocumentId> {
        let holder = self.holder(file.place());
        let known = holder.and_then(|holder| self.entry(holder).linked.get(file).copied());
        let id = known.unwrap_or_else(|| {
            self.search(files, file).unwrap_or_else(|mut error| {
                // Assemblies and schedules name what they use, so that they can do without their catalogues.
                let optional = |holder| !matches!(self[holder].kind(), Kind::Catalogue | Kind::Package);
                if expected == Some(Kind::Catalogue) && holder.is_some_and(optional) {
                    error.severity = crate::Severity::Warning;
                }
                self.findings.push(error.with_clause("5.4.1.2.1e"));
                None
            })
        });
        if let Some(holder) = holder {
            self.entries[holder.0].linked.insert(file.clone(), id);
        }
        match (self[id?].kind(), expected) {
            (found, Some(expected)) if found != expected => {
                self.findings.push(file.error(format_args!("`{file}` is {found}, where {expected} is needed")));
                None
            }
            _ => id,
        }
    }

    fn search(&mut self, files: &dyn Files, file: &Text) -> Result<Option<DocumentId>, Box<Diagnostic>> {
        if files::is_network(file) {
            let error = file.error(format_args!("`{file}` is a network address, and those are never followed"));
            return Err(error.with_help("copy the file here, and link to it by its name").into());
        }
        let holder = file.place().source().map_or("", Source::name);
        let beside = files::split(holder).0;
        let folders =
            || std::iter::once(beside.to_owned()).chain(std::iter::once_with(|| files.search_path()).flatten());
        // A link may still hold the folders of the machine that wrote it.
        let bare = files::split(file).1;
        for link in std::iter::once(file.as_str()).chain((bare != file.as_str()).then_some(bare)) {
            for name in folders().map(|folder| files::join(&folder, link)).filter(|name| files.may_link(holder, name)) {
                match self.load(files, &name) {
                    Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
                    Err(cause) => return Err(file.error(format_args!("cannot read `{name}`: {cause}")).into()),
                    Ok(id) => {
                        if link != file.as_str() {
                            self.findings.push(file.warning(format_args!("there is no `{file}`, so `{name}` is read")));
                        }
                        return Ok(id);
                    }
                }
            }
        }
        let help = "put it beside this file, or add its folder to the search path";
        Err(file.error(format_args!("cannot find `{file}`")).with_help(help).into())
    }
}

/// A clone of the `Arc` keeps a document at hand while the set reads more.
impl Index<DocumentId> for Documents {
    type Output = Arc<Document>;

    fn index(&self, id: DocumentId) -> &Arc<Document> {
        &self.entry(id).document
    }
}

//! Documents that other tools wrote.

use smpw_smdl::{Types, model::*};
use smpw_testing::needs;

use crate::support::*;

#[needs(corpus)]
#[test]
fn sound_corpus_documents_pass() {
    let corpus = corpus();
    let files = files(&corpus);
    let sound = || corpus.iter().map(|(name, _)| name.as_str()).filter(|name| !name.starts_with("modeler/"));
    assert!(sound().count() >= 39);
    for name in sound() {
        let (documents, findings) = check(&files, [name]);
        assert!(documents.iter().next().is_some() && !findings.has_errors(), "{name}\n{findings}");
        assert!(!findings.to_string().contains("is not expected"), "{findings}");
    }
    // Together, assemblies and configurations are checked against their catalogues too.
    let (_, findings) = check(&files, sound());
    assert!(!findings.has_errors(), "{findings}");
}

#[needs(corpus)]
#[test]
fn planted_faults_are_reported() {
    let corpus = corpus();
    let faulty = corpus.iter().map(|(name, _)| name.as_str()).filter(|name| name.starts_with("modeler/"));
    let (documents, findings) = check(&files(&corpus), faulty);
    assert_eq!(documents.iter().count(), 6);
    let planted = [
        ("Uuid=\"\"", "the UUID is empty"),
        ("Uuid=\"\"", "the UUID is empty"),
        ("#Other", "not `Other`"),
        ("#Main", "a cycle of tasks: Main → Main"),
        ("SingleAttribute", "has no default"),
        ("#InvalidCrossRef", "has the Id `InvalidCrossRef`"),
    ];
    assert_eq!(findings.len(), planted.len(), "{findings}");
    for (finding, (written, message)) in findings.iter().zip(planted) {
        let (source, (line, _)) = (finding.place.source().unwrap(), finding.place.line_column().unwrap());
        assert!(source.text().lines().nth(line - 1).unwrap().contains(written), "{finding}");
        assert!(finding.is_error() && finding.message.contains(message), "{finding}");
    }
}

#[needs(corpus)]
#[test]
fn built_in_types_are_those_of_the_standard_catalogue() {
    let corpus = corpus();
    let (documents, _) = check(&files(&corpus), ["ecss-2020/ecss.smp.smpcat"]);
    let types = Types::new(&documents);
    let standard: Vec<_> = types.of(documents.iter().next().unwrap().0).collect();
    assert!(standard.len() > 150);
    for ty in standard {
        let built_in = types.resolve(&XLink::new(STANDARD, ty.named.id.clone(), "")).unwrap();
        let facts = |ty: smpw_smdl::TypeRef| {
            let related: Vec<_> = ty.bases().chain(ty.inner()).map(|ty| ty.name().to_owned()).collect();
            let literals = ty.features.iter().filter(|_| ty.kind == TypeKind::Enumeration);
            let literals: Vec<_> = literals.map(|f| (f.named.name.clone(), f.kind.clone())).collect();
            (ty.uuid(), ty.kind.name(), ty.primitive(), related, literals)
        };
        assert_eq!((built_in.document(), facts(built_in)), (None, facts(ty)), "{ty}");
    }
}

#[needs(corpus)]
#[test]
fn handbook_links_become_paths() {
    let corpus = corpus();
    let (documents, _) = check(&files(&corpus), ["smp2-handbook/EventBased.asb"]);
    let root = &documents.iter().next().unwrap().1.assembly().unwrap().root;
    assert_eq!(root.implementation.uuid.unwrap().to_string(), "8c878a63-8c0d-4768-bfff-a3b4da231818");
    let links: Vec<_> = root.links.iter().map(|link| (&*link.owner, &*link.client)).collect();
    assert_eq!(links, [("OBRT/TimeSync", "Payload1/OnTimeSync"), ("OBRT/TimeSync", "Payload2/OnTimeSync")]);
}

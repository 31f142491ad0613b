//! Signatures against minisign itself, and pins.

use smpw_loader::bundle::*;
use smpw_testing::needs;

use crate::bundles::{WASM, manifest};
use crate::support::tool;

#[needs(minisign)]
#[test]
fn only_what_a_trusted_key_signed_is_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let (run, read) = (|line| tool(folder.path(), line), |name| std::fs::read(folder.path().join(name)).unwrap());
    let packed = pack(&manifest("a", "1"), [("a.wasm", WASM)]).unwrap();
    std::fs::write(folder.path().join("b"), &packed).unwrap();
    run("minisign -G -W -p good.pub -s good.key");
    run("minisign -G -W -p other.pub -s other.key");
    run("minisign -S -s good.key -t release -m b");
    run("minisign -S -l -s good.key -t release -m b -x legacy");
    let (mut trust, signature) = (Trust::default(), read("b.minisig"));
    let cause = |trust: &Trust, bytes: &[u8], signature| trust.check("b", bytes, signature).unwrap_err().to_string();
    assert_eq!(trust.check("b", &packed, None), Ok(Accepted::Unchecked));
    assert!(trust.add_key("k", &read("good.key")).unwrap_err().to_string().contains("secret key"));
    trust.add_key("other", &read("other.pub")).unwrap();
    assert_eq!(cause(&trust, &packed, None), "b is not trusted: it is not signed");
    // minisign leaves out a leading zero.
    let public = String::from_utf8(read("good.pub")).unwrap();
    let key_id = format!("{:0>16}", public.lines().next().unwrap().rsplit(' ').next().unwrap());
    assert_eq!(
        cause(&trust, &packed, Some(&signature)),
        format!("b is not trusted: it is signed by another key than those given, {key_id}")
    );

    let on_windows =
        |bytes| format!("\u{feff}{}", String::from_utf8(bytes).unwrap().replace('\n', "\r\n")).into_bytes();
    trust.add_key("good", &on_windows(read("good.pub"))).unwrap();
    let accepted = Ok(Accepted::Signed { key: "good".into(), key_id, comment: "release".into() });
    for detached in [signature.clone(), on_windows(signature.clone()), read("legacy")] {
        assert_eq!(trust.check("b", &packed, Some(&detached)), accepted);
    }
    assert!(cause(&trust, &packed[1..], Some(&signature)).contains("has changed since the key `good` signed it"));

    // On Windows, minisign takes a comment in the code page of the system.
    #[cfg(unix)]
    {
        std::fs::write(folder.path().join("sign"), b"minisign -S -s good.key -t caf\xe9 -m b -x latin").unwrap();
        run("sh sign");
        let error = trust.check("b", &packed, Some(&read("latin"))).unwrap_err().to_string();
        assert!(error.contains("its signature is not UTF-8"), "{error}");
    }

    let signed = embed_signature(&packed, &signature).unwrap();
    assert_eq!(trust.check("b", &signed, None), accepted);
    assert_eq!(Bundle::read("b", &signed).unwrap().components().count(), 1);
    assert!(embed_signature(&signed, &signature).is_err());
    let (unsigned, extracted) = split_signature(&signed).unwrap();
    assert_eq!(unsigned, packed);
    std::fs::write(folder.path().join("extracted"), extracted).unwrap();
    std::fs::write(folder.path().join("signed"), &signed).unwrap();
    run("minisign -V -p good.pub -m b -x extracted");
    run("unzip -tq signed");

    for at in 0..signed.len() {
        // Base64 has spare bits before its padding, so there every value is tried.
        let spare = at > packed.len() && signed[at..].iter().take(2).any(|byte| b"=\n".contains(byte));
        for flipped in 1..=if spare { 255 } else { 1 } {
            let mut changed = signed.clone();
            changed[at] ^= flipped;
            assert!(trust.check("b", &changed, None).is_err(), "byte {at} ^ {flipped}");
        }
    }
    assert!(trust.check("b", &[&signed[..], b"\n"].concat(), None).is_err());
}

#[test]
fn a_pin_accepts_one_file() {
    // The digest of "abc" in FIPS 180-2.
    const ABC: &str = "BA7816BF8F01CFEA414140DE5DAE2223B00361A396177A9CB410FF61F20015AD";
    let mut trust = Trust::default();
    assert!(trust.pin(&ABC[1..]).is_err());
    trust.pin(ABC).unwrap();
    assert_eq!(trust.check("f", b"abc", None), Ok(Accepted::Pinned));
    assert!(trust.check("f", b"abd", None).unwrap_err().to_string().ends_with("is not pinned"));
}
